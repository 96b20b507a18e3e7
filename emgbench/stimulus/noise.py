"""Gaussian noise of unit RMS, shaped by a band or by a median frequency."""

import functools
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.block_filter import Filter
from emgbench.analysis.filters import butterworth, noise_gain, power_gain
from emgbench.analysis.spectrum import Spectrum
from emgbench.arrays import Floats
from emgbench.stimulus.signals import Chunked

_WARM_UP = 4096  # Samples discarded so that the filter starts at its steady level.
_CHUNK = 4096  # A larger chunk makes BLAS start threads, which waste CPU between chunks.

# The fatigue shape, with frequency in multiples of its scale. It is compact so that at a median
# of 300 Hz nearly all its power is still below the meter's 500 Hz limit.
_SHAPE_LOW, _SHAPE_HIGH = 0.55, 1.35
_SHAPE_RATE = 64.0  # Oversampled so far that straight lines between samples lose under 0.1 %.
SHAPE_TOP = 1.6
"""The top of the shaped spectrum, in multiples of its median frequency."""


class FilteredNoise(Chunked):
    def __init__(self, sections: Floats, random: np.random.Generator) -> None:
        scaled = sections.copy()
        scaled[0, :3] /= noise_gain(sections)
        shaper = Filter(scaled)
        super().__init__(lambda: shaper.process(random.standard_normal(_CHUNK)))
        self.render(0, _WARM_UP)


@dataclass(frozen=True)
class MedianGlide:
    """A median frequency that moves in a straight line from sample `origin`, then holds."""

    start_hz: float
    end_hz: float
    origin: int
    length: float

    def render(self, start: int, count: int) -> Floats:
        elapsed = np.arange(start, start + count) - self.origin
        return np.asarray(np.interp(elapsed, [0, self.length], [self.start_hz, self.end_hz]))


@dataclass(frozen=True)
class FatigueGrowth:
    """The amplitude's rise with fatigue: slower conduction makes each action potential longer."""

    glide: MedianGlide

    def render(self, start: int, count: int) -> Floats:
        return np.asarray(np.sqrt(self.glide.start_hz / self.glide.render(start, count)))


class MedianNoise:
    """One fixed noise played faster or slower, which scales its spectrum and keeps its RMS."""

    def __init__(self, glide: MedianGlide, rate_hz: float, random: np.random.Generator) -> None:
        self._glide = glide
        self._rate_hz = rate_hz
        self._noise = FilteredNoise(_shape(), random)
        self._held: Floats = np.empty(0)
        self._first_held = 0
        self._position = 0.0

    def render(self, start: int, count: int) -> Floats:
        scales_hz = np.interp(self._glide.render(start, count), *_scale_for_median())
        steps = scales_hz * (_SHAPE_RATE / self._rate_hz)
        positions = np.cumsum(np.concatenate([[self._position], steps]))
        self._position = float(positions[-1])
        positions -= self._first_held
        missing = int(positions[-1]) + 2 - len(self._held)
        held = np.concatenate([self._held, self._noise.render(0, max(missing, 0))])
        used = int(positions[-1])
        self._held, self._first_held = held[used:], self._first_held + used
        return np.asarray(np.interp(positions[:-1], np.arange(len(held)), held))


@functools.cache
def _shape() -> Floats:
    low_side = butterworth("highpass", _SHAPE_LOW, _SHAPE_RATE, order=2)
    return np.vstack([low_side, butterworth("lowpass", _SHAPE_HIGH, _SHAPE_RATE, order=5)])


@functools.cache
def _scale_for_median() -> tuple[Floats, Floats]:
    """A lookup table: the median frequency that each frequency scale gives, and those scales."""
    frequencies_hz = np.arange(0.0, 520.0)
    scales_hz = np.linspace(40.0, 400.0, 37)
    spectra = (power_gain(_shape(), frequencies_hz / scale, _SHAPE_RATE) for scale in scales_hz)
    return np.array([Spectrum(frequencies_hz, s).median_hz for s in spectra]), scales_hz
