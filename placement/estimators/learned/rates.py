"""Changing a record's sample rate to the one that an estimator was trained at, and back."""

from fractions import Fraction

from placement.arrays import Floats

_TOLERANCE = 1e-3
"""Rates this close are one: a logger's clock, or rounded time stamps."""


def is_slower(dt: float, than: float) -> bool:
    return dt > than * (1 + _TOLERANCE)


def resampled(values: Floats, dt: float, new_dt: float) -> Floats:
    """``values[sample, signal]`` from the same start, without what the slower rate cannot hold."""
    fast, slow = sorted((dt, new_dt))
    if not is_slower(slow, fast):
        return values
    from scipy.signal import resample_poly

    # Always slow over fast, so that the way back is the exact inverse.
    ratio = Fraction(slow / fast).limit_denominator(1000)
    up, down = (ratio if dt > new_dt else 1 / ratio).as_integer_ratio()
    mean = values.mean(axis=0)  # the filter's ripple would turn a large mean into cycles
    return mean + resample_poly(values - mean, up, down, axis=0, padtype="antireflect")
