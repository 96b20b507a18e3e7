"""The building blocks of a stimulus. Time is the sample index, so block size never matters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from emgbench.arrays import Floats

FADE_S = 0.012  # Long enough not to click. Half of it adds to a knob's latency.


class Signal(Protocol):
    def render(self, start: int, count: int) -> Floats:
        """Samples `start` to `start + count`. Each call goes on where the last one ended."""


@dataclass(frozen=True)
class Constant:
    level: float

    def render(self, start: int, count: int) -> Floats:
        return np.full(count, self.level)


SILENCE = Constant(0.0)


@dataclass(frozen=True)
class Sine:
    cycles_per_sample: float
    peak: float

    def render(self, start: int, count: int) -> Floats:
        cycles = np.arange(start, start + count) * self.cycles_per_sample
        return self.peak * np.sin(2 * np.pi * cycles)


class Chunked:
    """Serves any block size from a producer that works in pieces of its own choosing."""

    def __init__(self, produce: Callable[[], Floats]) -> None:
        self._produce = produce
        self._held: Floats = np.empty(0)

    def render(self, start: int, count: int) -> Floats:
        pieces, held = [self._held], len(self._held)
        while held < count:
            pieces.append(self._produce())
            held += len(pieces[-1])
        joined = np.concatenate(pieces) if len(pieces) > 1 else self._held
        self._held = joined[count:]
        return joined[:count]


def ease(progress: Floats) -> Floats:
    """A raised-cosine step from 0 to 1."""
    return np.asarray(0.5 - 0.5 * np.cos(np.pi * np.clip(progress, 0.0, 1.0)))


class _Crossfade:
    def __init__(self, old: Signal, new: Signal, start: int, length: int, by_power: bool) -> None:
        self._old, self._new = old, new
        self._start, self._length, self._by_power = start, length, by_power

    def from_(self, start: int) -> Signal:
        """This signal without the fades finished by `start`, which pile up as a knob turns."""
        if start >= self._start + self._length:
            return self._new
        if isinstance(self._old, _Crossfade):
            self._old = self._old.from_(start)
        return self

    def render(self, start: int, count: int) -> Floats:
        new = self._new.render(start, count)
        share = ease((np.arange(start, start + count) - self._start) / self._length)
        old = self._old.render(start, count)
        if self._by_power:
            return np.sqrt(share) * new + np.sqrt(1 - share) * old
        return share * new + (1 - share) * old


class Fader:
    """Plays one signal at a time, and crossfades to the next so that a change never clicks.

    `by_power` makes it an equal-power fade, which keeps the level between uncorrelated noises.
    """

    def __init__(self, rate_hz: float, *, by_power: bool = False, fade_s: float = FADE_S) -> None:
        self._length = round(fade_s * rate_hz)
        self._by_power = by_power
        self._key: object = None
        self._signal: Signal | None = None

    def follow(self, key: object, make: Callable[[], Signal], at: int) -> None:
        """Fade to `make()` from sample `at`, unless `key` describes what already plays."""
        if self._signal is None:
            self._signal = make()
        elif key != self._key:
            # The old signal may itself be in mid-fade; it is dropped when this fade ends.
            self._signal = _Crossfade(self._signal, make(), at, self._length, self._by_power)
        self._key = key

    def play(self, signal: Signal, at: int) -> None:
        """Fade to `signal`, unless it equals the one that is playing."""
        self.follow(signal, lambda: signal, at)

    @property
    def is_silent(self) -> bool:
        """Whether the output is all zeros, so that rendering can be skipped."""
        return self._signal == SILENCE

    def render(self, start: int, count: int) -> Floats:
        if isinstance(self._signal, _Crossfade):
            self._signal = self._signal.from_(start)
        return (self._signal or SILENCE).render(start, count)
