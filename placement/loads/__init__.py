"""Load cases, as spatial patterns and the spectra of their amplitudes."""
