"""Sums over weighted load cases. A weight is a case's share of the time, on any scale."""

import numpy as np
from numpy.typing import ArrayLike

from placement.arrays import Floats

YEAR = 365.25 * 86400


def lifetime_range(ranges: ArrayLike, weights: ArrayLike, slope: float) -> Floats:
    """The 1 Hz DEL (or DES) of a life, ``(Σ pᵢ·DELᵢᵐ)^(1/m)``, from ``ranges[case, ...]``."""
    terms, largest = _terms(ranges, weights, slope)
    return largest * terms.sum(axis=0) ** (1 / slope)


def damage_shares(ranges: ArrayLike, weights: ArrayLike, slope: float) -> Floats:
    """Each case's share of the lifetime damage, ``pᵢ·DELᵢᵐ / DELᵐ``, as ``[case, ...]``."""
    terms = _terms(ranges, weights, slope)[0]
    total = terms.sum(axis=0)
    return terms / np.where(total > 0, total, 1)


def lifetime_damage(
    damages: ArrayLike, durations: ArrayLike, weights: ArrayLike, years: float
) -> Floats:
    """Miner's sum of a life, from ``damages[case, ...]`` of records of ``durations`` seconds."""
    repeats = years * YEAR * _shares(weights) / np.asarray(durations, float)
    return np.tensordot(repeats, np.asarray(damages, float), axes=1)


def _shares(weights: ArrayLike) -> Floats:
    given = np.asarray(weights, float)
    return given / given.sum()


def _terms(ranges: ArrayLike, weights: ArrayLike, slope: float) -> tuple[Floats, Floats]:
    """``pᵢ·(DELᵢ / largest)ᵐ``, which cannot overflow, and the largest DEL."""
    given = np.asarray(ranges, float)
    largest = given.max(axis=0)
    relative = given / np.where(largest > 0, largest, 1)
    return np.einsum("c,c...->c...", _shares(weights), relative**slope), largest
