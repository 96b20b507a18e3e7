"""Streaming rate conversion with a delay of a few milliseconds.

soxr converts files better, but it holds back a tenth of a second or more at these rates, which
is too long between a knob and the output.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.arrays import Floats

PASSBAND = 0.4
"""The share of the lower rate up to which the response is flat."""
_REJECTION_DB = 80.0
_PHASES = 2048


class Resampler:
    """A polyphase filter over blocks shaped (samples, channels)."""

    def __init__(self, from_hz: int, to_hz: int, channels: int) -> None:
        common = math.gcd(from_hz, to_hz)
        self._up, self._down = to_hz // common, from_hz // common
        self._phases = _design_phases(self._up, self._down)
        self._history: Floats = np.zeros((self._phases.shape[1] - 1, channels))
        self._next = 0  # Where the next output falls in the next block, at the common rate.

    def process(self, block: Floats) -> Floats:
        if self._up == self._down or len(block) == 0:
            return block
        padded = np.concatenate([self._history, block])
        end = len(block) * self._up
        positions = np.arange(self._next, end, self._down)
        self._next += len(positions) * self._down - end
        self._history = padded[len(block) :]
        windows = sliding_window_view(padded, self._phases.shape[1], axis=0)
        taps = self._phases[positions % self._up]
        return np.asarray(np.einsum("nct,nt->nc", windows[positions // self._up], taps))


def _design_phases(up: int, down: int) -> Floats:
    """One row of taps for each phase, oldest sample first."""
    if up == down:
        return np.ones((1, 1))
    cutoff = 1 / max(up, down)
    transition = 2 * np.pi * (1 - 2 * PASSBAND) * cutoff
    # Kaiser's formulas for the length and shape of his window.
    length = math.ceil(((_REJECTION_DB - 7.95) / (2.285 * transition) + 1) / up) * up
    window = np.kaiser(length, 0.1102 * (_REJECTION_DB - 8.7))
    taps = np.sinc(cutoff * (np.arange(length) - (length - 1) / 2)) * window
    taps *= up / taps.sum()
    return np.ascontiguousarray(taps.reshape(-1, up).T[:, ::-1])


class Interpolator:
    """Windowed-sinc interpolation of a stream, for a rate that is not known beforehand."""

    def __init__(self, channels: int, taps: int = 32) -> None:
        self._half = taps // 2
        self._first = 0  # The index of the oldest sample kept.
        self._kept: Floats = np.empty((0, channels))
        offsets = (
            np.arange(1 - self._half, self._half + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
        )
        window = np.i0(min(7.0, taps / 2) * np.sqrt(1 - (offsets / self._half) ** 2))
        self._weights = np.sinc(offsets) * window
        self._weights /= self._weights.sum(axis=1, keepdims=True)

    def add(self, block: Floats) -> None:
        if len(block) and not len(self._kept):  # Pad with the first sample, to avoid a step from 0.
            self._kept, self._first = block[:1].repeat(self._half, axis=0), -self._half
        self._kept = np.concatenate([self._kept, block])

    @property
    def end(self) -> int:
        """Positions below this can be read."""
        return self._first + len(self._kept) - self._half

    def take(self, positions: Floats) -> Floats:
        """The samples at fractional `positions`, which must never decrease, even between calls."""
        if not len(positions):
            return self._kept[:0]
        whole = np.floor(positions).astype(int)
        starts = whole - self._half + 1 - self._first
        windows = sliding_window_view(self._kept, 2 * self._half, axis=0)[starts]
        weights = self._weights[np.rint((positions - whole) * _PHASES).astype(int)]
        self._kept, self._first = self._kept[starts[-1] :], self._first + int(starts[-1])
        return np.asarray(np.einsum("nct,nt->nc", windows, weights))
