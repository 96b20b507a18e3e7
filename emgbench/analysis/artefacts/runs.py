"""Runs of flagged samples."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.arrays import Flags, Floats, Integers


def runs_of(flags: Flags) -> Integers:
    """A row for each run: its first sample, and the one after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def flags_of(runs: Integers, count: int) -> Flags:
    """Runs may overlap, and may reach beyond the ends."""
    starts, ends = (np.bincount(np.clip(each, 0, count), minlength=count + 1) for each in runs.T)
    return np.asarray(np.cumsum(starts - ends)[:count] > 0)


def widened(flags: Flags, reach: float) -> Flags:
    return flags_of(runs_of(flags) + np.array([-1, 1]) * round(reach), len(flags))


def lasting(flags: Flags, least: float) -> Flags:
    """The runs that are longer than `least` samples."""
    runs = runs_of(flags)
    return flags_of(runs[np.diff(runs)[:, 0] > least], len(flags))


def closed(flags: Flags, longest: float) -> Flags:
    """With the gaps between runs filled, up to `longest` samples."""
    runs = runs_of(flags)
    gaps = np.column_stack([runs[:-1, 1], runs[1:, 0]])
    return flags | flags_of(gaps[np.diff(gaps)[:, 0] <= longest], len(flags))


def grown(seeds: Flags, within: Flags) -> Flags:
    """The runs of `within` that hold a seed."""
    runs, before = runs_of(within | seeds), np.r_[0, np.cumsum(seeds)]
    return flags_of(runs[before[runs[:, 1]] > before[runs[:, 0]]], len(seeds))


class Framing:
    """Frames of one length that cover the samples, about `overlaps` deep."""

    def __init__(self, count: int, length: int, overlaps: int) -> None:
        self._count, self.length = count, min(length, count)
        last = count - self.length
        self._starts = (
            np.linspace(0, last, 1 - (-last * overlaps // self.length)).round().astype(int)
        )

    def cut(self, samples: Floats) -> Floats:
        """A row a frame."""
        return np.asarray(sliding_window_view(samples, self.length)[self._starts])

    def samples_of(self, frames: Flags) -> Flags:
        starts = self._starts[frames]
        return flags_of(np.column_stack([starts, starts + self.length]), self._count)
