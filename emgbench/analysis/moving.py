"""Centred moving mean and median, with the ends mirrored.

These duplicate `scipy.ndimage`, which the tests compare them with. Importing it costs 19 MB.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.arrays import Floats

_AT_ONCE = 20_000  # Sorting copies every window, so long signals are done in parts.


def _mirrored(values: Floats, length: int) -> Floats:
    before, after = length // 2, (length - 1) // 2
    if before > len(values):
        return np.pad(values, (before, after), "symmetric")
    return np.concatenate([values[:before][::-1], values, values[::-1][:after]])  # It is faster.


def moving_mean(values: Floats, length: int) -> Floats:
    offset = values.min()  # Subtracted so that rounding in the sums cannot ripple a flat level.
    sums = np.cumsum(np.r_[0.0, _mirrored(values, length) - offset])
    return np.asarray(offset + (sums[length:] - sums[:-length]) / length)


def moving_median(values: Floats, length: int) -> Floats:
    """`length` must be odd."""
    windows = sliding_window_view(_mirrored(values, length), length)
    medians = np.empty(len(values))
    for start in range(0, len(values), _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        medians[part] = np.sort(windows[part])[:, length // 2]
    return medians
