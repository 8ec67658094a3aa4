"""``placement.select`` beside SDynPy, PySensors, pyDOE3 and SciPy, in one run on one core.

    pip install ".[benchmark]"
    python benchmarks/select_peers.py [tower] [plates] [large] [exact] [--data FOLDER] [--seed N]

Times are CPU time. The exit status is 1 if a target is missed. SDynPy takes a minute on the tower.
"""

import argparse
import contextlib
import io
import os
import sys
import time
import tracemalloc
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import scipy.linalg
from select_problems import plate, stored, tower
from threadpoolctl import threadpool_limits

from placement import select
from placement.search.scores import condition, log_determinant

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")  # SDynPy starts Qt on import

SHARED = Path(__file__).resolve().parents[2] / "shared" / "benchmarks"
# From many restarts of an independent exchange; only for the stored matrices.
BEST_KNOWN = {"tower": 159.53, (1000, 20): 39.18257, (1000, 30): 47.50358, (600, 12): 16.15143}
missed = []


def timed(function, *arguments, repeats=1, **options):
    """The result, and the least CPU time. What a peer prints is dropped."""
    times = []
    for _ in range(repeats):
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            began = time.process_time()
            result = function(*arguments, **options)
            times.append(time.process_time() - began)
    return result, max(min(times), 1e-6)


def show(name, quality, seconds):
    print(f"  {name:<46}{quality:>12.4f}{seconds:>10.3f} s", flush=True)


def target(claim, met):
    print(f"  {'met   ' if met else 'MISSED'} {claim}", flush=True)
    if not met:
        missed.append(claim)


def scipy_qr(matrix, count):
    return scipy.linalg.qr(matrix.T, mode="r", pivoting=True)[1][:count]


def pysensors_qr(matrix, count):
    from pysensors.optimizers import QR

    return QR().fit(matrix).get_sensors()[:count]


def pysensors_tpgr(matrix, count):
    from pysensors.optimizers import TPGR

    flat = np.ones(matrix.shape[1])
    return TPGR(count, prior=flat, noise=0.01).fit(matrix, flat).get_sensors()[:count]


def sdynpy_independence(matrix, count):
    from sdynpy.fem.sdynpy_dof import by_effective_independence

    return by_effective_independence(count, matrix)


def pydoe_fedorov(matrix, count):
    """With the matrix itself as the model, and no intercept."""
    from pyDOE3.doe_optimal import algorithms

    with mock.patch.object(algorithms, "build_design_matrix", lambda points, _: points):
        points = algorithms.fedorov(matrix, count, 1)
    return [np.abs(matrix - point).sum(axis=1).argmin() for point in points]


def run_tower(data, seed):
    from sdynpy.fem.sdynpy_dof import by_condition_number

    frfs = stored(data, "tower_gauges.npy")
    known = [] if frfs is None else [BEST_KNOWN["tower"]]
    frfs = tower(seed) if frfs is None else frfs
    worst = frfs[condition(frfs).argmax()]
    print("6 of 1,152 gauges: the worst condition number over 100 frequencies")
    results = {
        "SciPy pivoted QR, one frequency": timed(scipy_qr, worst, 6),
        "SDynPy by_condition_number, one frequency": timed(by_condition_number, 6, worst),
        "reduction, one frequency": timed(
            lambda: select(worst, 6, method="reduction").rows, repeats=3
        ),
        "reduction, all frequencies": timed(lambda: select(frfs, 6, method="reduction").rows),
    }
    for other in range(5):
        results[f"auto, seed {other}"] = timed(lambda s=other: select(frfs, 6, seed=s).rows)
    for name, (rows, seconds) in results.items():
        show(name, condition(frfs[:, rows]).max(), seconds)
    _, (_, peer), (_, ours), _, *auto = results.values()
    values, slowest = [condition(frfs[:, rows]).max() for rows, _ in auto], max(s for _, s in auto)
    target(f"reduction is {peer / ours:.0f} times as fast as SDynPy (100)", peer > 100 * ours)
    target(f"auto is {peer / slowest:.0f} times as fast as SDynPy (10)", peer > 10 * slowest)
    excess = max(values) / min(known or values) - 1
    target(f"auto's worst seed is {excess:+.1%} from the best known (3 %)", excess < 0.03)
    # The tower's symmetry makes ties, which a little noise breaks.
    part = worst[::4] * np.random.default_rng(seed).normal(1, 0.01, worst[::4].shape)
    same = (
        sorted(timed(by_condition_number, 6, part)[0]) == select(part, 6, method="reduction").rows
    )
    target("without ties, reduction picks SDynPy's rows", same)


def run_plates(data, seed):
    for points, modes, count in (1000, 20, 20), (1000, 20, 30), (600, 10, 12):
        shapes = stored(data, f"plate_{points}x{modes}.npy")
        known = [] if shapes is None else [BEST_KNOWN[points, count]]
        shapes = plate(points, modes, seed) if shapes is None else shapes
        print(f"{count} of {points} points, {modes} modes: D-efficiency against the best known")
        peers = [pysensors_qr, pysensors_tpgr, sdynpy_independence] + [pydoe_fedorov] * (
            points < 1000
        )
        results = {peer.__name__: timed(peer, shapes, count, repeats=3) for peer in peers}
        ours, seconds = timed(select, shapes, count, "determinant", repeats=3)
        others = [select(shapes, count, "determinant", seed=s).log_determinant for s in range(20)]
        values = {name: log_determinant(shapes[rows]) for name, (rows, _) in results.items()}
        best = max(*known, *others, *values.values())
        for name, value in values.items():
            show(name, np.exp((value - best) / modes), results[name][1])
        show("auto", np.exp((ours.log_determinant - best) / modes), seconds)
        print(f"  its bound certifies {ours.efficiency:.4f}")
        least = np.exp((min(others) - best) / modes)
        target(f"the worst of 20 seeds reaches {least:.4f} (0.995)", least >= 0.995)
        target("level with every peer or above", ours.log_determinant > max(values.values()) - 1e-9)
        rival, factor = ("pydoe_fedorov", 10) if points < 1000 else ("sdynpy_independence", 3)
        ratio = results[rival][1] / seconds
        target(f"{ratio:.1f} times as fast as {rival} ({factor})", ratio > factor)


def run_large(_, seed):
    print("30 of 200,000 points, 30 modes: log determinant")
    shapes = plate(200_000, 30, seed)
    rows, peer = timed(scipy_qr, shapes, 30, repeats=3)
    ours, seconds = timed(select, shapes, 30, "determinant", repeats=2)
    _, tenth = timed(select, shapes[:20_000], 30, "determinant", repeats=2)
    tracemalloc.start()
    select(shapes, 30, "determinant")
    megabytes = (tracemalloc.get_traced_memory()[1] + shapes.nbytes) / 2**20
    tracemalloc.stop()
    show("SciPy pivoted QR", log_determinant(shapes[rows]), peer)
    show("auto", ours.log_determinant, seconds)
    target("at least pivoted QR's", ours.log_determinant > log_determinant(shapes[rows]) - 1e-9)
    target(f"{seconds / peer:.1f} times pivoted QR's time (20)", seconds < 20 * peer)
    target(
        f"ten times the rows take {seconds / tenth:.1f} times as long (15)", seconds < 15 * tenth
    )
    target(f"{megabytes:.0f} MB of arrays at the peak (1,024)", megabytes < 1024)


def run_exact(_, seed):
    print("6 of 60 points, with a proof: the criterion's value")
    for modes in 4, 6:
        for criterion, score in ("determinant", "log_determinant"), ("condition", "condition"):
            result, seconds = timed(select, plate(60, modes, seed), 6, criterion, "exact")
            show(f"{modes} modes, {criterion}", getattr(result, score), seconds)
            target("proved within 10 s", result.proved_optimal and seconds < 10)


if __name__ == "__main__":
    parts = {"tower": run_tower, "plates": run_plates, "large": run_large, "exact": run_exact}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--data", type=Path, default=SHARED, help="a folder of stored matrices")
    parser.add_argument("--seed", type=int, help="build every matrix, from this seed")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    with threadpool_limits(1):
        for part in asked.parts or parts:
            parts[part](asked.data if asked.seed is None else None, asked.seed or 0)
    sys.exit(bool(missed))
