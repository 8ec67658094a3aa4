"""Matrices for the selection benchmarks: read from a folder if it has them, and built otherwise."""

from pathlib import Path

import numpy as np


def plate(points: int, modes: int, seed: int = 0) -> np.ndarray:
    """The lowest modes of a simply supported plate of 1.4 by 1, at random points."""
    x, y = np.random.default_rng(seed).random((2, points, 1))
    orders = [(i, j) for i in range(1, modes + 1) for j in range(1, modes + 1)]
    i, j = np.transpose(sorted(orders, key=lambda o: (o[0] / 1.4) ** 2 + o[1] ** 2)[:modes])
    return np.sin(np.pi * i * x) * np.sin(np.pi * j * y)


def tower(seed: int = 0) -> np.ndarray:
    """Microstrain per top load, ``[100 frequencies, 3 angles × 16 levels × 24 azimuths, 6 loads]``.

    A tapered tube: the static section loads, and one resonance in bending.
    """
    random = np.random.default_rng(seed)
    height, resonance = random.uniform(60, 90), random.uniform(0.3, 0.6)
    young, poisson = 210e9, 0.3
    tuning = np.linspace(0.02, 2, 100)[:, None, None, None] / resonance
    angle = np.radians([0, 45, 90])[:, None, None]
    level = np.linspace(0.03, 0.97, 16)[:, None]
    azimuth = np.radians(np.arange(0, 360, 15))
    radius, wall = 2.4 - random.uniform(0.6, 1) * level, 0.035 - 0.015 * level
    area = 2 * np.pi * radius * wall
    axial = 1e6 * (np.cos(angle) ** 2 - poisson * np.sin(angle) ** 2) / (young * area)
    shear = 1e6 * np.sin(angle) * np.cos(angle) * 2 * (1 + poisson) / (young * area)
    # Inertia, most of it at the top, adds this force for each unit of top force.
    inertia = 1 / (1 - tuning**2 + 0.04j * tuning) - 1
    force, arm = inertia * (1 - 0.15 * level**3), height * (1 - level)

    def bending(across: np.ndarray, along: np.ndarray, push: float, moment: float) -> np.ndarray:
        total = push + force * (push + 1.5 * moment / height)
        return -2 * axial * across * (total * arm + moment) / radius + 2 * shear * along * total

    cos, sin = np.cos(azimuth), np.sin(azimuth)
    loads = [
        bending(cos, -sin, 1, 0),
        bending(sin, cos, 1, 0),
        axial,
        bending(sin, cos, 0, -1),
        bending(cos, -sin, 0, 1),
        shear / radius,
    ]
    return np.stack(np.broadcast_arrays(*loads), axis=-1).reshape(100, -1, 6)


def stored(folder: Path | None, name: str) -> np.ndarray | None:
    if folder is None or not (folder / name).is_file():
        return None
    array = np.load(folder / name)
    return array.astype(np.result_type(array, float))
