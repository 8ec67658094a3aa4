"""How fast ``monitor`` is on one core, and whether a file's cost and the memory stay flat.

    python benchmarks/monitor_speed.py [--files 100 1000] [--day]

The files are ten-minute, 20 Hz CSVs of four sensors (12 channels), and there are 60 targets. Each
count runs in a new process. Times are CPU seconds, from reading the configuration to writing the
table. The peer is the least that any route must do: NumPy reading each file, and the ``rainflow``
package counting 60 signals of it.
"""

import argparse
import multiprocessing
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import rainflow
from scipy.signal import lfilter

import placement

RATE, SECONDS, DISTINCT = 20, 600, 10
LAYOUT = "sensor,z\ninclinometer,15\nstrain-ring,80\naccelerometer,119\nstrain-ring,144.386\n"
SIZES = {"rotation": 5e-4, "strain": 5e-5, "acceleration": 0.2}


def write_log(path, channels, seed, seconds=SECONDS):
    """A first and a second bending mode, with 1 % of white noise."""
    rng, samples = np.random.default_rng(seed), RATE * seconds
    values = 0.01 * rng.standard_normal((samples, len(channels)))
    for hertz, share in ((0.17, 1.0), (1.2, 0.3)):
        pole = np.exp((-0.05 + 1j) * 2 * np.pi * hertz / RATE)
        mode = lfilter([1], np.poly([pole, pole.conjugate()]), rng.standard_normal(values.shape), 0)
        values += share * mode / mode.std()
    values *= [SIZES[channel["quantity"]] for channel in channels]
    header = ",".join(["time", *(channel["name"] for channel in channels)])
    formats = ["%.2f"] + ["%.6e"] * len(channels)
    rows = np.c_[np.arange(samples) / RATE, values]
    np.savetxt(path, rows, formats, ",", header=header, comments="")


def peak_megabytes():
    """Linux's getrusage starts from the parent's peak, so its own account is read."""
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024


def measure(config, logs, out):
    monitor = placement.monitor
    start = time.process_time()
    summary = monitor(config, logs, out)
    first = time.process_time() - start
    if summary.ok != summary.records:
        sys.exit(f"not every record is ok: {summary}")
    monitor(config, logs, out)
    return first, time.process_time() - start - first, peak_megabytes()


def in_new_process(*arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def peer_seconds(config, file, out):
    placement.monitor(config, file, out, series=True)
    series = np.loadtxt(out / file.name, delimiter=",", skiprows=1)[:, 1:]
    start = time.process_time()
    np.loadtxt(file, delimiter=",", skiprows=1)
    for signal in series.T:
        list(rainflow.extract_cycles(signal.tolist()))
    return time.process_time() - start


def main(counts, day, folder):
    (layout := folder / "layout.csv").write_text(LAYOUT)
    exported = placement.export("iea15-clamped", layout, config := folder / "config.yaml")
    print(f"{len(exported.targets)} targets; the configuration has {config.stat().st_size:,} bytes")
    for seed in range(DISTINCT):
        write_log(folder / f"{seed}.csv", exported.channels, seed)
    peer = peer_seconds(config, folder / "0.csv", folder / "peer")
    print(f"the peer takes {1000 * peer:.0f} ms a file\n")
    print("files  ms a file  times real time  times the peer  second call, s  peak, MB")
    for count in counts:
        (logs := folder / f"logs{count}").mkdir()
        for index in range(count):
            os.link(folder / f"{index % DISTINCT}.csv", logs / f"{index:06}.csv")
        first, again, peak = in_new_process(config, logs, folder / f"out{count}")
        each = first / count
        print(
            f"{count:5} {1000 * each:10.1f} {SECONDS / each:16,.0f} {peer / each:15.1f}"
            f" {again:15.2f} {peak:9.0f}"
        )
    if day:
        write_log(folder / "day.csv", exported.channels, 0, 86_400)
        first, _, peak = in_new_process(config, folder / "day.csv", folder / "day")
        print(f"\na day in one file: {first:.1f} s, {86_400 / first:,.0f} times, {peak:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--files", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--day", action="store_true", help="also a day-long file")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(options.files, options.day, Path(scratch))
