"""A small learned study of a made-up line, whose law is known."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

DT = 0.5

STUDY = """\
format: 1
kind: learned
records: {files: records, channels: channels.csv}
sensors:
  position: {price: 100, noise: 2 mm}
  motion: {price: 50, noise: {"*": 0.002}}
  weather: {price: 500, noise: 0.1 m/s}
targets:
  - {channel: tension, slope: 3, curve: {slope: 3, log_a: 11}, area: 0.05}
estimator:
  folds: 3
  ridge: {past: 4, future: 2}
  network: {units: 12, window: 12, steps: 250, batch: 16, learning_rate: 0.02}
validation: {margin: 5}
"""
CHANNELS = """\
channel,group,unit
offset,position,m
shake,motion,m/s^2
wind,weather,m/s
pitch,weather,m/s
tension,load,kN
"""


def simulate(seed, dt=DT, duration=200.0):
    """Sums of sines, so that any sample rate shows the same motion. The wind tells nothing."""
    rng, time = np.random.default_rng(seed), np.arange(0, duration, dt)

    def waves(low, high, size):
        rates, phases = 2 * np.pi * rng.uniform(low, high, 30), rng.uniform(0, 2 * np.pi, 30)
        return lambda delay: size / 15**0.5 * np.sin(np.outer(time - delay, rates) + phases).sum(1)

    offset, shake = waves(0.003, 0.03, 1), waves(0.1, 0.5, 0.3 * 2 ** (seed % 4 - 2))
    wind = 10 + waves(0.01, 0.3, 1)(0)
    return {
        "time": time,
        "offset": offset(0),
        "shake": shake(0),
        "wind": wind,
        "pitch": np.maximum(wind - 11, 0),
        "tension": 2000 + 40 * offset(0) + 100 * shake(1.0),
    }


def write(path, columns):
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.8g", ",", header=",".join(columns), comments="")
    return path


@dataclass
class Line:
    folder: Path
    simulate, write = staticmethod(simulate), staticmethod(write)

    def study(self, *changes):
        """With each pair of ``changes`` replaced in its text."""
        text = STUDY
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (self.folder / "line.yaml").write_text(text)
        return self.folder / "line.yaml"

    def layout(self, *groups):
        path = self.folder / f"{'-'.join(groups)}.csv"
        path.write_text("\n".join(["sensor", *groups]) + "\n")
        return path

    def record(self, seed, name="new.csv", **options):
        return write(self.folder / name, simulate(seed, **options))


@pytest.fixture
def line(tmp_path):
    (tmp_path / "records").mkdir()
    (tmp_path / "channels.csv").write_text(CHANNELS)
    made = Line(tmp_path)
    for seed in range(8):
        made.record(seed, f"records/r{seed}.csv")
    return made
