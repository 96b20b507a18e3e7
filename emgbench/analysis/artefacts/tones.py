"""Tones that no tracker can follow, because they wander or flicker."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.analysis.artefacts.lines import Frames, alias_hz
from emgbench.arrays import Flags, Floats

_FRAME_S, _FRAMES_POOLED = 0.25, 7
_BAND_HZ, _NARROW_FROM = 24.0, 0.8  # Real EMG has up to 0.65 of its power in such a band.
_PULSING_S, _OFF_HZ, _MOST_LINES = 1.2, np.linspace(-3, 3, 13), 2
_OVER_CHANCE = 7.0  # In power.
_FLICKERS_FROM = 0.28  # Hum that changes in size alone gives 0.5.


def find_narrow(emg: Floats, rate_hz: float) -> Flags:
    """Where nearly all the power lies in one narrow band. A muscle's is broad."""
    frames = Frames(emg, rate_hz, _FRAME_S)
    padded = np.pad(frames.power, ((_FRAMES_POOLED // 2,) * 2, (0, 0)))
    sums = np.cumsum(sliding_window_view(padded, _FRAMES_POOLED, axis=0).sum(axis=2), axis=1)
    width = round(_BAND_HZ / frames.bin_hz)
    in_band = (sums[:, width:] - sums[:, :-width]).max(axis=1)
    return frames.samples_of(in_band > _NARROW_FROM * sums[:, -1])


def find_flicker(emg: Floats, lines_hz: Sequence[float], rate_hz: float) -> Flags:
    """What is left of flickering hum keeps its phase, so its power pulses twice in each cycle."""
    if not lines_hz:
        return np.zeros(len(emg), bool)
    frames = Frames(emg**2, rate_hz, _PULSING_S, overlaps=3)
    twice_hz = alias_hz(2 * np.array(lines_hz[:_MOST_LINES])[:, np.newaxis] + _OFF_HZ, rate_hz)
    # Near 0 Hz, a contraction's own rise and fall would count.
    bins = frames.bins(twice_hz[twice_hz > _BAND_HZ])
    # A muscle's own power pulses by chance, the more so the fewer its samples or its motor units.
    chance = np.maximum(frames.floor_at(bins), frames.power.mean(axis=1, keepdims=True))
    least = np.maximum(_FLICKERS_FROM**2 * frames.power[:, :1], _OVER_CHANCE * chance)
    return frames.samples_of((frames.power[:, bins] > least).any(axis=1))
