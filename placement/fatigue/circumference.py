"""Axial stress, and its damage, around an upright tube."""

import numpy as np
from numpy.typing import ArrayLike

from placement.arrays import Floats
from placement.fatigue.curves import SNCurve, damage
from placement.fatigue.rainflow import count_cycles


def section_modulus(diameter: float, wall: float) -> float:
    """``I / r`` at the outer surface: a moment, or its DEL, over this is a stress, or its DES."""
    return np.pi * (diameter**4 - (diameter - 2 * wall) ** 4) / (32 * diameter)


def stress_around(
    moment_x: ArrayLike,
    moment_y: ArrayLike,
    diameter: float,
    wall: float,
    azimuths: ArrayLike,
    axial_force: ArrayLike = 0.0,
) -> Floats:
    """``σ[azimuth, sample] = N/A + (Mx·sin φ − My·cos φ)/W`` on the outer surface.

    Tension is positive, and φ runs in radians from +x towards +y. A top force along +x gives a
    positive My, which compresses the +x side.
    """
    area = np.pi * wall * (diameter - wall)
    bending = np.multiply.outer(np.sin(azimuths), moment_x)
    bending = bending - np.multiply.outer(np.cos(azimuths), moment_y)
    return bending / section_modulus(diameter, wall) + np.asarray(axial_force) / area


def damage_around(
    moment_x: Floats,
    moment_y: Floats,
    diameter: float,
    wall: float,
    azimuths: Floats,
    curve: SNCurve,
    axial_force: ArrayLike = 0.0,
) -> Floats:
    """Miner's sum at each azimuth. Add records azimuth by azimuth before taking the worst."""
    stresses = (
        stress_around(moment_x, moment_y, diameter, wall, azimuth, axial_force)
        for azimuth in azimuths
    )
    return np.array([damage(*count_cycles(stress), curve, wall) for stress in stresses])
