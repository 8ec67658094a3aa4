from math import gamma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from placement.fatigue.rainflow import equivalent_range
from placement.fatigue.spectral import METHODS, del_from_moments, spectral_del

HERTZ = np.linspace(0, 2, 401)


def two_peaks(hertz):
    return np.exp(-(((hertz - 0.2) / 0.08) ** 2)) + 0.1 * np.exp(-(((hertz - 0.8) / 0.2) ** 2))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
def test_a_single_line_has_rayleigh_ranges_and_silence_has_none(method):
    spectra = np.zeros((3, len(HERTZ)))
    spectra[0, 60] = spectra[2, 0] = 9 / 0.005  # a variance of 9 at 0.3 Hz; a constant
    expected = 2 * np.sqrt(2 * 9) * (0.3 * gamma(1 + 5 / 2)) ** (1 / 5)
    assert spectral_del(HERTZ, spectra, 5, method) == pytest.approx([expected, 0, 0], rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_broad_spectrum_against_a_rainflow_count(method):
    samples, rate = 2**19, 20
    hertz = np.fft.rfftfreq(samples, 1 / rate)
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(hertz)))
    signal = np.fft.irfft(np.sqrt(two_peaks(hertz) * rate * samples / 2) * phases)
    ratio = spectral_del(HERTZ, two_peaks(HERTZ), 4, method)
    ratio /= equivalent_range(signal, 4, samples / rate)
    if method == "narrow-band":
        assert 1 < ratio < 1.2  # an upper bound
    else:
        close = method in ("dirlik", "tovo-benasciutti")
        assert ratio == pytest.approx(1, abs=0.03 if close else 0.07)


def test_dirlik_equals_the_integral_of_its_published_density():
    m0, m1, m2, m4 = (np.trapezoid(two_peaks(HERTZ) * HERTZ**k, HERTZ) for k in (0, 1, 2, 4))
    g, x = m2 / np.sqrt(m0 * m4), m1 / m0 * np.sqrt(m2 / m4)
    d1 = 2 * (x - g**2) / (1 + g**2)
    r = (g - x - d1**2) / (1 - g - d1 + d1**2)
    d2 = (1 - g - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    q = 1.25 * (g - d3 - d2 * r) / d1
    z = np.linspace(0, 20, 20001)
    density = d1 / q * np.exp(-z / q) + d2 * z / r**2 * np.exp(-(z**2) / (2 * r**2))
    density += d3 * z * np.exp(-(z**2) / 2)
    slopes = np.array([3, 4.5])
    rates = np.sqrt(m4 / m2) * np.trapezoid((2 * np.sqrt(m0) * z) ** slopes[:, None] * density, z)
    assert del_from_moments(m0, m1, m2, m4, slopes) == pytest.approx(rates ** (1 / slopes))


@given(st.dictionaries(st.integers(1, 400), st.floats(-12, 12), min_size=1, max_size=4))
def test_any_set_of_lines_scales_with_its_amplitude(lines):
    psd = np.zeros(len(HERTZ))
    psd[list(lines)] = 10.0 ** np.array(list(lines.values()))
    for method in METHODS:
        small, large = spectral_del(HERTZ, [[psd], [1e18 * psd]], 4, method)[:, 0]
        assert small > 0 and large == pytest.approx(1e9 * small, rel=1e-3)
