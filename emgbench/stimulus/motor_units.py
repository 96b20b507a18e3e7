"""A sum of action-potential trains, with recruitment by size, rate coding and jitter.

Effort decides how many units fire and how fast. The sum is held at unit RMS, so that the EMG knob
and the modulation still set the size.
"""

import functools

import numpy as np

from emgbench.analysis.block_filter import Filter
from emgbench.analysis.filters import power_gain
from emgbench.analysis.spectrum import Spectrum
from emgbench.arrays import Floats
from emgbench.stimulus.noise import MedianGlide
from emgbench.stimulus.signals import Chunked, Signal

_UNITS = 60
_RECRUITED_AT = np.geomspace(0.02, 0.8, _UNITS)
_SIZES = np.geomspace(1, 15, _UNITS)
_SLOWEST_HZ, _FASTEST_HZ, _HZ_PER_EFFORT = 8.0, 35.0, 30.0
_JITTER = 0.2
_USUAL_WIDTH_S = 2e-3
_REACH_S = 0.022  # Half the length of an action potential at the lowest median frequency.
_CHUNK_S = 0.02
_ENERGY_PER_WIDTH = 0.75 * np.sqrt(np.pi)


def _potential(widths: Floats) -> Floats:
    """A triphasic action potential, as a pair of contacts sees a wave that travels beneath."""
    return np.asarray((1 - widths**2) * np.exp(-(widths**2) / 2))


def _density(frequencies_hz: Floats, width_s: float) -> Floats:
    turned = (2 * np.pi * frequencies_hz * width_s) ** 2
    return np.asarray(turned**2 * np.exp(-turned))


@functools.cache
def _width_for_median() -> tuple[Floats, Floats]:
    frequencies_hz, widths_s = np.arange(0.0, 520.0), np.geomspace(6e-3, 5e-4, 60)
    medians_hz = [Spectrum(frequencies_hz, _density(frequencies_hz, w)).median_hz for w in widths_s]
    return np.array(medians_hz), widths_s


class MotorUnits(Chunked):
    def __init__(
        self,
        band: Floats | MedianGlide,
        shape: Signal,
        effort: float,
        rate_hz: float,
        random: np.random.Generator,
        start: int,
    ) -> None:
        """`band` is a band-pass filter, or a median frequency that sets the potentials' width."""
        super().__init__(self._next_chunk)
        self._shape, self._effort, self._rate_hz, self._random = shape, effort, rate_hz, random
        self._glide, self._filter, self._passed = None, None, 1.0
        if isinstance(band, MedianGlide):
            self._glide = band
        else:
            frequencies_hz = np.linspace(0, min(1000, rate_hz / 2), 1000)
            weights = _density(frequencies_hz, _USUAL_WIDTH_S)
            self._filter = Filter(band)
            self._passed = max(
                1e-9, float(np.average(power_gain(band, frequencies_hz, rate_hz), weights=weights))
            )
        self._length, self._reach = round(_CHUNK_S * rate_hz), round(_REACH_S * rate_hz)
        self._position = start
        self._until_firing = random.random(_UNITS)  # In each unit's mean firing intervals.
        self._signs = random.choice([-1.0, 1.0], _UNITS)
        self._ahead: Floats = np.zeros(2 * self._reach + 1)

    def _next_chunk(self) -> Floats:
        felt_at = self._position + self._reach + self._length
        self._position += self._length
        effort = max(_RECRUITED_AT[0], self._effort * float(self._shape.render(felt_at, 1)[0]))
        rates_hz = np.minimum(_SLOWEST_HZ + _HZ_PER_EFFORT * (effort - _RECRUITED_AT), _FASTEST_HZ)
        rates_hz[effort < _RECRUITED_AT] = 0.0
        width_s = _USUAL_WIDTH_S
        if self._glide:
            width_s = float(np.interp(self._glide.render(felt_at, 1)[0], *_width_for_median()))
        power = float(rates_hz @ _SIZES**2) * _ENERGY_PER_WIDTH * width_s * self._passed

        advance = rates_hz * (self._length / self._rate_hz)
        firing = np.flatnonzero(self._until_firing < advance)
        moments = self._until_firing[firing] / advance[firing] * self._length
        self._until_firing -= advance
        self._until_firing[firing] += np.clip(
            self._random.normal(1, _JITTER, len(firing)), 0.7, 1.3
        )

        places = np.arange(self._length + len(self._ahead))
        widths = (places - self._reach - moments[:, None]) / (width_s * self._rate_hz)
        summed = (self._signs * _SIZES)[firing] @ _potential(widths) / np.sqrt(power)
        summed[: len(self._ahead)] += self._ahead
        chunk, self._ahead = np.split(summed, [self._length])
        return self._filter.process(chunk) if self._filter else chunk
