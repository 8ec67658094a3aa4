import csv
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.signal import lfilter

import placement

STUDY = """
structure: iea15-clamped
loads:
  cases: [{name: rated, wind_speed: 12, hs: 1.8, tp: 7.5, wave_direction: -20}]
frequencies: {highest: 2, count: 24, sample_rate: 10}
sensors: [accelerometer, strain-ring]
candidates: {levels: [21.5, 47.5, 73.5, 99.5, 125.5]}
targets:
  - {levels: [-27, 21.5], slope: 4}
  - {levels: [21.5], quantity: strain, azimuths: [0], curve: {slope: 3, log_a: 12}}
  - {levels: [125.5], quantity: displacement, directions: [x]}
constraints: {max_sensors: 2}
"""
DT = 0.1


class Site:
    """A study, its exported configuration, and a logger that writes files for it."""

    def __init__(self, folder):
        self.study, self.layout = folder / "study.yaml", folder / "layout.csv"
        self.study.write_text(STUDY)
        self.layout.write_text("sensor,z\nstrain-ring,21.5\naccelerometer,125.5\n")
        self.config = folder / "config.yaml"
        exported = placement.export(self.study, self.layout, self.config)
        self.channels = [channel["name"] for channel in exported.channels]
        self.targets = [target["name"] for target in exported.targets]

    def readings(self, seed=0, samples=1500):
        """[sample, channel]: a ring in bending about both axes, then two accelerations."""
        rng = np.random.default_rng(seed)
        motion = lfilter([0.01], [1, -1.96, 0.97], rng.standard_normal((samples, 4)), axis=0)
        bending = 1e-4 * motion[:, :2]
        return np.c_[bending, -bending, 0.1 * motion[:, 2:]]

    def log(self, path, values=0, names=None, start=0.0):
        """``values`` may be a seed."""
        values = self.readings(values) if isinstance(values, int) else values
        path.parent.mkdir(parents=True, exist_ok=True)
        rows = np.c_[start + DT * np.arange(len(values)), values]
        header = ",".join(["time", *(names or self.channels)])
        formats = ["%.1f"] + ["%.12g"] * values.shape[1]
        np.savetxt(path, rows, formats, ",", header=header, comments="", encoding="utf-8")
        return path

    def edited(self, path, change):
        content = yaml.load(
            self.config.read_text("utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        )
        change(content)
        path.write_text(yaml.dump(content, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper)))
        return path

    @staticmethod
    def table(out):
        with Path(out, "fatigue.csv").open(encoding="utf-8", newline="") as stream:
            return list(csv.DictReader(stream))

    def dels(self, out, record):
        return np.array([float(row["del"]) for row in self.table(out) if row["record"] == record])


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("site"))
