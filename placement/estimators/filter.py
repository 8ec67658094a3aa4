"""Applying an estimator's frequency response to a record of any length and sample rate."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import fft
from scipy.linalg import hankel, solve_toeplitz
from scipy.signal import lfilter
from scipy.signal.windows import tukey

from placement.arrays import Complexes, Floats, Ints
from placement.estimators.calm import Calm
from placement.estimators.prior import Estimator, Prior

_BLOCK = 2**15
"""A longer record is filtered in overlapping blocks of this many samples."""
_MOST_LAGS = 1000


class Filter:
    """Gains between the design frequencies are interpolated, and are zero above the last."""

    def __init__(self, frequencies: Floats, gains: Complexes, calm: Calm | None = None) -> None:
        """From ``gains[frequency, channel, target]``."""
        self._frequencies, self._gains, self._calm = frequencies, gains, calm
        self._table: tuple[tuple[int, float], Complexes] | None = None

    @classmethod
    def design(cls, estimator: Estimator, prior: Prior, rows: Ints) -> "Filter":
        return cls(prior.grid.frequencies, estimator.gains(rows[None])[0], Calm.of(prior, rows))

    def apply(self, readings: Floats, dt: float) -> Floats:
        """From [sample, channel] to [sample, target]. The means pass through the static gain."""
        estimates, start = np.empty((self._gains.shape[2], len(readings))).T, 0
        for block in self.blocks(readings, dt):
            estimates[start : (start := start + len(block))] = block
        return estimates

    def blocks(
        self,
        readings: Floats,
        dt: float,
        ends: Callable[[Floats, int, float], Floats] | None = None,
    ) -> Iterator[Floats]:
        """What ``apply`` gives, in consecutive parts, so that a long record is never held whole.

        ``ends`` is another way to continue the readings by a margin at both ends.
        """
        means, count = readings.mean(axis=0), len(readings)
        margin = max(min(round(0.1 / self._frequencies[0] / dt), count - 1, 4 * _BLOCK), 0)
        extended = ends(readings - means, margin, dt) if ends else _extend(readings - means, margin)
        block = min(count, max(_BLOCK, 2 * margin))
        length = fft.next_fast_len(block + 2 * margin, real=True)
        table = self._interpolated(length, dt)
        static = (means @ self._gains[0].real)[:, None]
        for start in range(0, count, block):
            spectrum = fft.rfft(extended[start : start + block + 2 * margin], length, axis=0)
            spectrum = spectrum[: len(table)]
            if self._calm is not None:
                seconds = dt * (min(start + block + margin, count) - max(start - margin, 0))
                bins = np.arange(len(table)) / (length * dt)
                spectrum *= self._calm.factors(bins, dt * spectrum, seconds)
            product = (spectrum[:, None, :] @ table)[:, 0]
            kept = min(block, count - start)
            series = fft.irfft(np.ascontiguousarray(product.T), length)
            yield (series[:, margin : margin + kept] + static).T

    def _interpolated(self, length: int, dt: float) -> Complexes:
        """Kept for the next record, as a logger's files are all alike."""
        if self._table is None or self._table[0] != (length, dt):
            bins = fft.rfftfreq(length, dt)
            last = len(self._frequencies) - 1
            place = np.interp(
                bins[bins <= self._frequencies[-1]], self._frequencies, range(last + 1)
            )
            below = np.minimum(place.astype(int), last - 1)
            table = self._gains[below].astype(complex, copy=False)
            table += (place - below)[:, None, None] * np.diff(self._gains, axis=0)[below]
            self._table = (length, dt), table
        return self._table[1]


def _extend(readings: Floats, margin: int) -> Floats:
    """Continue both ends by linear prediction, so that the filter meets no step or kink.

    All channels share one predictor, which keeps the linear relations between them.
    """
    order = min(margin // 6, len(readings) // 8, _MOST_LAGS)
    extended = np.pad(readings, ((margin, margin), (0, 0)))
    if order < 1:
        return extended
    fade = np.cos(np.pi / 2 * np.arange(margin) / margin)[:, None] ** 2
    ends = [
        (readings[-_BLOCK:], extended[-margin:]),
        (readings[:_BLOCK][::-1], extended[:margin][::-1]),
    ]
    predictor = None
    for past, future in ends:
        if predictor is None or len(readings) > _BLOCK:
            predictor = _predictor(past, order)
        state = -hankel(predictor[1:]) @ past[: -order - 1 : -1]
        future[:] = fade * lfilter([1.0], predictor, np.zeros_like(future), axis=0, zi=state)[0]
    return extended


def _predictor(readings: Floats, order: int) -> Floats:
    """Yule and Walker's stable polynomial, for the channels' mean autocorrelation."""
    tapered = readings.T * tukey(len(readings), 0.2)
    spectra = np.abs(fft.rfft(tapered, fft.next_fast_len(len(readings) + order, real=True))) ** 2
    shared = (spectra / (spectra.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0)
    correlation = fft.irfft(shared)[: order + 1]
    correlation[0] = correlation[0] * (1 + 1e-9) + 1e-30
    return np.r_[1.0, -solve_toeplitz(correlation[:-1], correlation[1:])]
