"""Triggers from the multiplication of backward differences (MOBD), on a signal at 1 kHz."""

import math
from collections import deque
from collections.abc import Iterable
from enum import StrEnum
from statistics import median

import numpy as np

from emgbench.analysis.resample import Resampler
from emgbench.arrays import Floats

RATE_HZ = 1000
"""Backward differences depend on the sampling rate, so every signal is resampled to this."""
SHORT_S, LONG_S = 0.1, 0.25
_BLOCK = 10  # In samples. Activity in a pulse's last block extends an adaptive pulse.
_LEARNING_BLOCKS, _REMEMBERED_BLOCKS = 30, 300
_STARTS_AT, _ACTIVE_AT = 3.3, 2.5  # Thresholds, in multiples of the mean difference at rest.
# Raises the threshold if rest is smooth, as with hum, whose differences often share a sign.
_OVER_REST_SCORES = 4.0
# The rest level's growth per block during a pulse: slow enough not to end a 30 s hold, yet a
# lasting rise in noise is learnt.
_REST_GROWTH = 1.0001


class TriggerTiming(StrEnum):
    FIXED = "fixed"
    ADAPTIVE = "adaptive"


def mobd_scores(samples: Floats) -> Floats:
    """For each sample: the product of its last three differences if they share a sign, else 0."""
    steps = np.diff(samples, prepend=np.repeat(samples[:1], 3))
    now, before, earliest = steps[2:], steps[1:-1], steps[:-2]
    agree = (now * before > 0) & (before * earliest > 0)
    return np.where(agree, np.abs(now * before * earliest), 0.0)


class Trigger:
    def __init__(
        self,
        timing: TriggerTiming,
        short_s: float = SHORT_S,
        long_s: float = LONG_S,
        most: int | None = None,
    ) -> None:
        self.pulses: deque[list[float]] = deque(maxlen=most)
        """The start and end of each pulse, in seconds. The last may still be growing."""
        self.seconds = 0.0
        self._timing, self._short_s, self._long_s = timing, short_s, long_s
        self._pending: Floats = np.empty(0)
        self._quiet: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED_BLOCKS)
        self._rest = math.inf
        self._starts_at = _STARTS_AT
        self._blocks = 0

    @property
    def is_on(self) -> bool:
        return bool(self.pulses) and self.pulses[-1][1] > self.seconds

    def feed(self, samples: Floats) -> None:
        joined = np.concatenate([self._pending, samples], dtype=np.float64)
        count = max(0, len(joined) - 3) // _BLOCK * _BLOCK
        self._pending = joined[count:]
        if count == 0:
            return
        scores = mobd_scores(joined[: count + 3])[3:].reshape(-1, _BLOCK)
        levels = np.abs(np.diff(joined[2 : count + 3])).reshape(-1, _BLOCK).mean(axis=1)
        for block, peak, level in zip(
            scores, scores.max(axis=1).tolist(), levels.tolist(), strict=True
        ):
            self._step(block, peak, level)

    def _step(self, scores: Floats, peak: float, level: float) -> None:
        start_s, was_on = self.seconds, self.is_on
        self._blocks += 1
        self.seconds = self._blocks * _BLOCK / RATE_HZ
        threshold = (self._starts_at * self._rest) ** 3
        if was_on:
            self._rest *= _REST_GROWTH
            # Judged by level: in only 10 ms, three differences may fail to agree by chance.
            is_active = level > _ACTIVE_AT * self._rest
            if not self.is_on and is_active and self._timing == TriggerTiming.ADAPTIVE:
                self.pulses[-1][1] += self._long_s
        elif peak > threshold:
            at_s = start_s + int(np.argmax(scores > threshold)) / RATE_HZ
            self.pulses.append([at_s, at_s + self._short_s])
        elif level < _ACTIVE_AT * self._rest or self._blocks % 20 == 0:
            self._learn(level, peak)

    def _learn(self, level: float, peak: float) -> None:
        self._quiet.append((level, peak))
        if len(self._quiet) >= _LEARNING_BLOCKS and self._blocks % 10 == 0:
            levels, peaks = zip(*self._quiet, strict=True)
            usual, lately = median(levels), median(levels[-_LEARNING_BLOCKS:])
            # Prefer a lower recent level, so that a start in mid-contraction is soon forgotten.
            self._rest = max(1e-30, min(usual, 1.2 * lately))
            smoothness = math.cbrt(median(peaks)) / max(1e-30, usual)
            self._starts_at = max(_STARTS_AT, _OVER_REST_SCORES * smoothness)


class LiveTriggers:
    """A trigger for each column of a stream."""

    def __init__(
        self,
        timing: TriggerTiming,
        rate_hz: int,
        channels: int,
        short_s: float = SHORT_S,
        long_s: float = LONG_S,
    ) -> None:
        self.channels = [Trigger(timing, short_s, long_s, most=400) for _ in range(channels)]
        self._resampler = Resampler(rate_hz, RATE_HZ, channels)

    def feed(self, block: Floats) -> None:
        for trigger, samples in zip(self.channels, self._resampler.process(block).T, strict=True):
            trigger.feed(samples)


def pulse_trace(pulses: Iterable[list[float]], until_s: float = math.inf) -> Floats:
    """Times for plotting pulses: each one's start and end, then NaN to break the line."""
    return np.array([(start_s, min(end_s, until_s), math.nan) for start_s, end_s in pulses]).ravel()
