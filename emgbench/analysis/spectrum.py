"""Power spectra, and the median and mean frequency read from them."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.arrays import Flags, Floats

LOW_HZ = 10.0
HIGH_HZ = 500.0
FRAME_S = 256 / 2500  # The published method uses 256 samples at 2500 Hz.
# Least share of the power within 12 Hz of the mains that counts as hum. EMG has far less there.
_HUM_SHARE = 0.7


def frame_length(rate_hz: float) -> int:
    """The power of two nearest to `FRAME_S`, so that results match other programs'."""
    return max(8, 1 << max(0, round(math.log2(FRAME_S * rate_hz))))


@functools.cache
def _hamming(length: int) -> Floats:
    return np.hamming(length + 1)[:-1]


def frame_spectra(samples: Floats, rate_hz: float, length: int) -> Floats:
    """One-sided power density of each half-overlapping Hamming frame, a row each."""
    frames = sliding_window_view(samples, length)[:: length // 2].astype(np.float64)
    window = _hamming(length)
    transformed = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * window)
    density: Floats = np.abs(transformed) ** 2 / (rate_hz * np.sum(window**2))
    density[:, 1 : (length + 1) // 2] *= 2  # Zero and the Nyquist frequency have no mirror image.
    return density


@dataclass(frozen=True)
class Spectrum:
    """Power density at evenly spaced frequencies, in the signal's unit squared per hertz."""

    frequencies_hz: Floats
    density: Floats

    @property
    def _bin_hz(self) -> float:
        return float(self.frequencies_hz[1] - self.frequencies_hz[0])

    @property
    def _in_band(self) -> Flags:
        return (self.frequencies_hz >= LOW_HZ) & (self.frequencies_hz <= HIGH_HZ)

    def shape_percent(self) -> tuple[Floats, Floats]:
        """Frequencies within the meter's band, and amplitude as a share of the peak."""
        amplitude = np.sqrt(self.density[self._in_band])
        return self.frequencies_hz[self._in_band], 100 * amplitude / amplitude.max()

    @property
    def band_rms(self) -> float:
        return float(np.sqrt(self.density[self._in_band].sum() * self._bin_hz))

    @property
    def median_hz(self) -> float | None:
        """The frequency that halves the power, interpolated within its bin."""
        kept = self._in_band
        running = np.concatenate([[0.0], np.cumsum(self.density[kept])])
        if not running[-1] > 0:
            return None
        edges_hz = self.frequencies_hz[kept][0] + self._bin_hz * (np.arange(len(running)) - 0.5)
        return float(np.interp(running[-1] / 2, running, edges_hz))

    @property
    def mean_hz(self) -> float | None:
        kept = self._in_band
        if not self.density[kept].sum() > 0:
            return None
        return float(np.average(self.frequencies_hz[kept], weights=self.density[kept]))

    @property
    def hum_hz(self) -> int | None:
        """The mains frequency, if its line holds most of the power."""
        kept = self._in_band
        total = self.density[kept].sum()
        if not total > 0:
            return None
        shares = {
            mains_hz: self.density[kept & (abs(self.frequencies_hz - mains_hz) < 12)].sum() / total
            for mains_hz in (50, 60)
        }
        mains_hz = max(shares, key=shares.__getitem__)
        centred = abs((self.median_hz or 0.0) - mains_hz) < 4
        return mains_hz if centred and shares[mains_hz] > _HUM_SHARE else None
