"""Amplitude modulation: slow envelopes, from 0 to 1, that scale a source."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from emgbench.arrays import Floats
from emgbench.stimulus.settings import EDGE_S, ChannelSettings, Mode
from emgbench.stimulus.signals import Constant, Signal, ease


@dataclass(frozen=True)
class Cycle:
    """A repeating period, and a sample at which one began."""

    period_s: float
    rate_hz: float
    origin: float = 0.0

    def retimed(self, period_s: float, at: int) -> Self:
        """This cycle with a new period, keeping its phase at sample `at`."""
        if period_s == self.period_s:
            return self
        origin = at - (at - self.origin) * period_s / self.period_s
        return type(self)(period_s, self.rate_hz, origin)

    def seconds_in(self, start: int, count: int, lag_deg: float) -> Floats:
        elapsed_s = (np.arange(start, start + count) - self.origin) / self.rate_hz
        return (elapsed_s - self.period_s * lag_deg / 360) % self.period_s


@dataclass(frozen=True)
class _Ramp:
    cycle: Cycle
    lag_deg: float

    def render(self, start: int, count: int) -> Floats:
        time_s = self.cycle.seconds_in(start, count, self.lag_deg)
        return time_s / self.cycle.period_s * ease((self.cycle.period_s - time_s) / EDGE_S)


@dataclass(frozen=True)
class _Pulse:
    cycle: Cycle
    lag_deg: float
    duty_percent: float

    def render(self, start: int, count: int) -> Floats:
        on_s = self.cycle.period_s * self.duty_percent / 100
        edge_s = min(EDGE_S, on_s, self.cycle.period_s - on_s)
        time_s = self.cycle.seconds_in(start, count, self.lag_deg)
        return ease(time_s / edge_s) - ease((time_s - on_s) / edge_s)


@dataclass(frozen=True)
class _Pattern:
    cycle: Cycle
    lag_deg: float
    starts_s: tuple[float, ...]
    rise_s: float
    hold_s: float

    def render(self, start: int, count: int) -> Floats:
        times_s = np.subtract.outer(
            self.cycle.seconds_in(start, count, self.lag_deg), self.starts_s
        )
        falls = ease((times_s - self.rise_s - self.hold_s) / EDGE_S)
        return np.asarray((np.clip(times_s / self.rise_s, 0, 1) - falls).sum(axis=1))


def modulation(settings: ChannelSettings, cycle: Cycle) -> Signal:
    if settings.mode == Mode.PATTERN:
        timing_s = settings.rise_ms / 1000, settings.hold_ms / 1000
        return _Pattern(cycle, settings.phase_deg, settings.burst_starts_s, *timing_s)
    if settings.mode == Mode.RAMP:
        return _Ramp(cycle, settings.phase_deg)
    if settings.mode == Mode.PULSE:
        return _Pulse(cycle, settings.phase_deg, settings.duty_percent)
    return Constant(1.0)
