"""Thinning a trace to what a screen can show, without losing a peak."""

import numpy as np

from emgbench.arrays import Floats


def decimate(samples: Floats, rate_hz: float, per_bin: int) -> tuple[Floats, Floats]:
    """Times and values that zigzag between the minimum and maximum of each whole bin."""
    if per_bin <= 2:
        return np.arange(len(samples)) / rate_hz, samples
    values = zigzag(samples, per_bin)
    return np.repeat(np.arange(len(values) // 2) * (per_bin / rate_hz), 2), values


def zigzag(samples: Floats, per_bin: int) -> Floats:
    """The minimum and maximum of each bin in turn, along the last axis."""
    *rows, count = samples.shape
    bins = count // per_bin
    grouped = np.ascontiguousarray(samples[..., : bins * per_bin]).reshape(*rows, bins, per_bin)
    values = np.empty((*rows, 2 * bins), samples.dtype)
    np.fmin.reduce(grouped, axis=-1, out=values[..., ::2])
    np.fmax.reduce(grouped, axis=-1, out=values[..., 1::2])
    return values
