"""The signal of the handheld simulators: a congruential generator through a five-tap filter."""

import numpy as np

from emgbench.analysis.resample import Resampler
from emgbench.arrays import Floats, Integers
from emgbench.stimulus.signals import Chunked, Signal

RATE_HZ = 900
_MULTIPLIER, _INCREMENT = 1664525, 1013904223
_CHUNK = 90

# The original taps are unpublished. These are a Hamming-windowed 20-200 Hz band-pass scaled to
# integers; five taps cannot make the low edge, so it is in effect a low-pass near 200 Hz.
TAPS = np.array([1, 37, 100, 37, 1])
_RMS = 2**31 / np.sqrt(3) * np.sqrt(np.sum(TAPS**2))


class Congruential:
    def __init__(self, state: int) -> None:
        self._state = state

    def take(self, count: int) -> Integers:
        """The next values, as signed 32-bit numbers."""
        values = np.empty(count, dtype=np.uint32)
        for index in range(count):
            values[index] = self._state = (_MULTIPLIER * self._state + _INCREMENT) % 2**32
        return values.view(np.int32).astype(np.int64)


def lcg_noise(rate_hz: int, random: np.random.Generator) -> Signal:
    generator = Congruential(int(random.integers(2**32)))
    resampler = Resampler(RATE_HZ, rate_hz, channels=1)
    recent = generator.take(len(TAPS) - 1)

    def produce() -> Floats:
        nonlocal recent
        values = np.concatenate([recent, generator.take(_CHUNK)])
        recent = values[_CHUNK:]
        filtered = np.convolve(values, TAPS, mode="valid") / _RMS
        return resampler.process(filtered[:, np.newaxis])[:, 0]

    produce()  # Fills the resampler, so the signal starts at its full level.
    return Chunked(produce)
