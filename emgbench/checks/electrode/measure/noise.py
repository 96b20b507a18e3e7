"""Telling an electrode's own noise from what the bench adds: mains lines, drift and a converter."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from emgbench.arrays import Flags, Floats
from emgbench.devices.interface import RATE_HZ

_WINDOW = ("kaiser", 11.0)  # A line 80 dB above the noise leaks no further than 4 Hz.
_LINE_HZ = 4.5
_HARMONICS = 15
_SLOWEST_HZ = 2.0  # Below this lie warm-up, a wandering supply, and hum that swells.


def converter_step_v(volts: Floats) -> float:
    """The ADC's step size, if the readings show one; otherwise 0."""
    steps_v = np.abs(np.diff(volts))
    moved_v = steps_v[steps_v > 2e-5]
    if len(moved_v) < 8:
        return 0.0
    step_v = float(np.quantile(moved_v, 0.02))
    off = np.abs(moved_v / step_v - np.rint(moved_v / step_v))[moved_v < 8.5 * step_v]
    return step_v if 1e-4 < step_v < 0.05 and np.quantile(off, 0.9) < 0.1 else 0.0


@dataclass(frozen=True)
class NoiseSpectrum:
    frequencies_hz: Floats
    density: Floats
    """The power density, without the mains harmonics and any tone that was playing."""
    lines_v_rms: Floats
    """The size of each mains harmonic."""
    top_hz: float

    @classmethod
    def of(
        cls, volts: Floats, mains_hz: int, top_hz: float, tone_hz: float = 0.0
    ) -> "NoiseSpectrum":
        length = min(RATE_HZ, len(volts))  # A slow envelope leaves under a second that is steady.
        frequencies_hz, _, densities = scipy.signal.spectrogram(
            volts, RATE_HZ, _WINDOW, length, 3 * length // 4, RATE_HZ, scipy.signal.detrend
        )
        density = densities.mean(axis=1)
        lines = [
            abs(frequencies_hz - n * mains_hz) < _LINE_HZ + 0.25 * n
            for n in range(1, _HARMONICS + 1)
        ]
        is_line: Flags = np.any(lines, axis=0)
        if tone_hz:
            is_line |= abs((frequencies_hz + tone_hz / 2) % tone_hz - tone_hz / 2) < 6
            is_line[frequencies_hz < 7] = False
        clear_hz = frequencies_hz[~is_line]
        beside = np.interp(
            frequencies_hz, clear_hz, scipy.ndimage.median_filter(density[~is_line], 15)
        )
        lines_v = np.sqrt([max(0.0, (density - beside)[line].sum()) for line in lines])
        cleared = np.where(is_line, 1.2 * beside, density)
        return cls(frequencies_hz, cleared, lines_v, top_hz)

    def _between(self, low_hz: float, high_hz: float) -> Floats:
        return np.asarray(
            self.density[(self.frequencies_hz >= low_hz) & (self.frequencies_hz <= high_hz)]
        )

    @property
    def white_density(self) -> float:
        """The density near the top of the input's band, above any electrode's passband."""
        top = self._between(0.7 * self.top_hz, self.top_hz)
        return float(top[top < 8 * np.median(top) + 1e-30].mean())  # Without a detector's ripple.

    @property
    def white_v_rms(self) -> float:
        return math.sqrt(self.white_density * self.top_hz / 0.9)

    @property
    def total_v_rms(self) -> float:
        return math.sqrt(self._between(_SLOWEST_HZ, RATE_HZ).sum())

    def band_v_rms(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The noise above the white floor in that band, and the smallest that is detectable."""
        band = self._between(low_hz, high_hz)
        white = self.white_density * len(band)
        return math.sqrt(max(0.0, band.sum() - white)), math.sqrt(0.3 * white)
