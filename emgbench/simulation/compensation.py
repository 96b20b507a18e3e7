"""Fatigue compensation: lower the gain as the median frequency falls."""

import math

import numpy as np

from emgbench.analysis.meter import MedianMeter
from emgbench.arrays import Floats

_SMOOTHING_S = 1.0
_LOWEST_GAIN = 0.4


class FatigueCompensator:
    """Fatigue raises the RMS as 1 / sqrt(median frequency), so the gain applies the inverse."""

    def __init__(self, rate_hz: float) -> None:
        self.gain = 1.0
        self._rate_hz = rate_hz
        self._meter = MedianMeter(rate_hz)
        self._median_hz = self._fresh_hz = self._heard_s = 0.0

    def process(self, signal_v: Floats, floor_rms: float) -> Floats:
        self._meter.floor_rms = floor_rms
        self._meter.feed(signal_v)
        reading, before = self._meter.reading(), self.gain
        if reading.median_hz and not reading.hum_hz and len(signal_v):
            block_s = len(signal_v) / self._rate_hz
            self._heard_s += block_s
            share = min(1.0, block_s / min(self._heard_s, _SMOOTHING_S))
            self._median_hz += share * (reading.median_hz - self._median_hz)
            is_settled = self._heard_s > _SMOOTHING_S
            self._fresh_hz = max(self._fresh_hz if is_settled else 0.0, self._median_hz)
            self.gain = max(_LOWEST_GAIN, math.sqrt(self._median_hz / self._fresh_hz))
        return signal_v * np.linspace(before, self.gain, len(signal_v))
