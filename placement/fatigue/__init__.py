"""Rainflow and spectral fatigue."""
