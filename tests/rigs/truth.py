"""Measurements written apart from the product's own, with SciPy doing the work."""

import numpy as np
from scipy import signal


def median_hz(samples, rate_hz):
    frequencies, power = signal.welch(samples, rate_hz, "hamming", round(0.1024 * rate_hz))
    kept = (frequencies > 9) & (frequencies <= 502)
    upper_edges = frequencies[kept] + frequencies[1] / 2
    return np.interp(0.5, np.cumsum(power[kept]) / power[kept].sum(), upper_edges)


def sine_fit(samples, frequency_hz, rate_hz):
    """The peak of the best-fitting sine, and what is left over."""
    angle = 2 * np.pi * frequency_hz * np.arange(len(samples)) / rate_hz
    basis = np.column_stack([np.sin(angle), np.cos(angle), np.ones_like(angle)])
    weights = np.linalg.lstsq(basis, samples, rcond=None)[0]
    return np.hypot(*weights[:2]), samples - basis @ weights


def sounding(samples, floor=1e-6):
    """From the first sample that is not silence to the last."""
    loud = np.flatnonzero(np.abs(samples).reshape(len(samples), -1).max(axis=1) > floor)
    return samples[loud[0] : loud[-1] + 1]
