"""Compare the spectral fatigue methods with FLife on random spectra of one to four peaks.

    pip install FLife
    python benchmarks/spectral_flife.py

Exits with 1 if a damage differs by more than 1 %.
"""

import sys

import FLife
import numpy as np

from placement.fatigue.spectral import spectral_del

PEERS = {
    "narrow-band": FLife.Narrowband,
    "wirsching-light": FLife.WirschingLight,
    "ortiz-chen": FLife.OrtizChen,
    "lutes-larsen": FLife.SingleMoment,
    "dirlik": FLife.Dirlik,
    "tovo-benasciutti": FLife.TovoBenasciutti,
}


def main():
    random = np.random.default_rng(0)
    frequencies = np.linspace(0, 5, 2001)
    worst = dict.fromkeys(PEERS, 0.0)
    for _ in range(50):
        peaks = 10 ** random.uniform([-1.3, -2, -2], [0.5, -0.5, 2], (random.integers(1, 5), 3))
        psd = sum(
            level * np.exp(-(((frequencies - at) / width) ** 2)) for at, width, level in peaks
        )
        spectrum = FLife.SpectralData({"PSD": psd, "f": frequencies})
        for method, peer in PEERS.items():
            for slope in (3, 4, 5, 10):
                # FLife's constant is for amplitudes: N = 1 / rangeᵐ is N = 2⁻ᵐ / amplitudeᵐ.
                life = peer(spectrum).get_life(C=2.0**-slope, k=slope)
                rate = spectral_del(frequencies, psd, slope, method) ** slope
                worst[method] = np.maximum(worst[method], abs(rate * life - 1))
    for method, difference in worst.items():
        print(f"{method:18} largest relative difference in damage {difference:.1e}")
    return int(not all(difference <= 0.01 for difference in worst.values()))


if __name__ == "__main__":
    sys.exit(main())
