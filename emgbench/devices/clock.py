"""Bringing an input onto the output's clock. Two devices never share one."""

import dataclasses
import math
import statistics
from collections import deque

import numpy as np

from emgbench.analysis.resample import Interpolator
from emgbench.arrays import Floats
from emgbench.devices.interface import RATE_HZ, Input, Reading

_WINDOW = RATE_HZ // 2
_WINDOWS_KEPT, _WINDOWS_FOR_A_RATE = 50, 5
_MOST_DRIFT = 0.01  # A ceramic resonator is off by a third of this.
_CATCH_UP = 5 * RATE_HZ  # A timing error is corrected over this many samples.
_JUMP = round(0.035 * RATE_HZ)


class ClockedInput:
    """Resamples an input so that it keeps step with the samples that the output takes.

    Otherwise a tone would come back at another frequency, and the rig's delay would creep.
    """

    def __init__(self, source: Input) -> None:
        self.info = source.info
        self.drift = 0.0
        """How much faster the input's clock runs, as a share."""
        self.source = source
        self._stream = Interpolator(source.info.channels)
        self._sent = self._received = self._made = self._jumps = self._window_end = 0
        self._position, self._step = 0.0, 1.0
        self._arrivals: list[tuple[int, int, int]] = []
        self._leads: deque[tuple[float, float]] = deque(maxlen=_WINDOWS_KEPT)
        self._kept_lead: float | None = None

    @property
    def overruns(self) -> int:
        return self.source.overruns + self._jumps

    def read(self, driven_v: Floats) -> Reading:
        reading = self.source.read(driven_v)
        self._sent += len(driven_v)
        self._received += len(reading.volts)
        self._stream.add(reading.volts)
        count = max(0, math.ceil((self._stream.end - 1 - self._position) / self._step))
        volts = self._stream.take(self._position + self._step * np.arange(count))
        self._position += self._step * count
        self._made += count
        if count:  # Only at an arrival is the count up to date: a USB adapter delivers in bursts.
            self._arrivals.append(
                (self._sent, self._received - self._sent, self._made - self._sent)
            )
        if self._sent >= self._window_end and len(self._arrivals) >= 3:
            self._steer(*map(statistics.median, zip(*self._arrivals, strict=True)))
            self._arrivals, self._window_end = [], self._sent + _WINDOW
        return dataclasses.replace(reading, volts=volts)

    def _steer(self, sent: float, input_lead: float, own_lead: float) -> None:
        if self._window_end == 0:  # The output's buffer was still filling.
            return
        if self._kept_lead is None or abs(own_lead - self._kept_lead) > _JUMP:
            self._jumps += self._kept_lead is not None  # One side has lost samples.
            self._kept_lead = own_lead
            self._leads.clear()
        self._leads.append((sent, input_lead))
        if len(self._leads) >= _WINDOWS_FOR_A_RATE:
            times, leads = np.transpose(self._leads)
            half = len(times) // 2
            slopes = (leads[half:] - leads[:-half]) / (times[half:] - times[:-half])
            self.drift = float(np.clip(np.median(slopes), -_MOST_DRIFT, _MOST_DRIFT))
        self._step = 1 + self.drift + (own_lead - self._kept_lead) / _CATCH_UP

    def close(self) -> None:
        self.source.close()
