"""The live spectrum and median-frequency meter."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.fatigue import Trend, fit_trend
from emgbench.analysis.spectrum import Spectrum, frame_length, frame_spectra
from emgbench.arrays import Floats

_AVERAGE_S = 1.5
_SHORT_REST_S = 3.0
_PEAK_MEMORY_S = 4.0
_REST_SHARE = 0.2  # Below this share of the recent peak, the muscle counts as resting.
_HISTORY_S = 600.0
_SHORTEST_TREND_S = 10.0
_FRAMES_PER_POINT = 5


@dataclass(frozen=True)
class MeterReading:
    spectrum: Spectrum
    median_hz: float | None
    """None at rest."""
    mean_hz: float | None
    hum_hz: int | None
    """The mains frequency, when hum dominates and the median says little about the muscle."""


class MedianMeter:
    """Takes one channel in blocks of any size, and averages over contractions only."""

    def __init__(self, rate_hz: float, floor_rms: float = 0.0) -> None:
        self.floor_rms = floor_rms
        """At or below this level there is only noise to read."""
        self._rate_hz = rate_hz
        self._length = frame_length(rate_hz)
        self._hop_s = (self._length // 2) / rate_hz
        self._frequencies_hz = np.fft.rfftfreq(self._length, 1 / rate_hz)
        self._pending: Floats = np.empty(0)
        self._frames = 0
        self._active: deque[Floats] = deque(maxlen=round(_AVERAGE_S / self._hop_s))
        self._rest: deque[Floats] = deque(maxlen=round(_SHORT_REST_S / self._hop_s))
        self._levels: deque[float] = deque(maxlen=round(_PEAK_MEMORY_S / self._hop_s))
        self._points: deque[tuple[float, float]] = deque(
            maxlen=round(_HISTORY_S / self._hop_s / _FRAMES_PER_POINT)
        )

    def feed(self, samples: Floats) -> None:
        self._pending = np.concatenate([self._pending, samples])
        if len(self._pending) < self._length:
            return
        densities = frame_spectra(self._pending, self._rate_hz, self._length)
        self._pending = self._pending[len(densities) * (self._length // 2) :]
        for density in densities:
            self._take_frame(density)

    def _take_frame(self, density: Floats) -> None:
        level = Spectrum(self._frequencies_hz, density).band_rms
        self._levels.append(level)
        if level <= max(self.floor_rms, _REST_SHARE * max(self._levels)):
            self._rest.append(density)
        else:
            # The average is kept across a short rest, so the next contraction reads at once.
            if len(self._rest) == self._rest.maxlen:
                self._active.clear()
            self._rest.clear()
            self._active.append(density)
        self._frames += 1
        if self._frames % _FRAMES_PER_POINT == 0:
            reading = self.reading()
            median_hz = reading.median_hz if reading.hum_hz is None else None
            self._points.append((self._frames * self._hop_s, median_hz or np.nan))

    def reading(self) -> MeterReading:
        silence = np.zeros_like(self._frequencies_hz)
        density = np.mean(self._rest or self._active or [silence], axis=0)
        spectrum = Spectrum(self._frequencies_hz, density)
        # The first frames of a contraction straddle its edge and are too few to trust.
        if self._rest or len(self._active) < _FRAMES_PER_POINT:
            return MeterReading(spectrum, None, None, None)
        return MeterReading(spectrum, spectrum.median_hz, spectrum.mean_hz, spectrum.hum_hz)

    def history(self) -> tuple[Floats, Floats]:
        """Times in seconds and the median at each, NaN at rest."""
        points = np.array(self._points).reshape(-1, 2)
        return points[:, 0], points[:, 1]

    def trend(self) -> Trend | None:
        trend = fit_trend(*self.history())
        return trend if trend and trend.end_s - trend.start_s >= _SHORTEST_TREND_S else None
