"""What reaches a pair of contacts besides its own muscle: hum, and the disturbances."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.filters import band_pass
from emgbench.arrays import Floats
from emgbench.stimulus.noise import FilteredNoise
from emgbench.stimulus.settings import ChannelSettings
from emgbench.stimulus.signals import SILENCE, Constant, Fader, Signal, Sine, ease
from emgbench.units import NOISE_PP_PER_RMS

_HARMONICS = {3: 1.0, 5: 0.6, 7: 0.3}  # Relative to the third, which the knob sets.
_MOTION_BAND_HZ = (0.5, 8.0)
_BEAT_S = 60 / 72
_WAVES = (
    (0.12, 0.025, 0.12),
    (0.26, 0.008, -0.12),
    (0.285, 0.01, 1.0),
    (0.31, 0.009, -0.25),
    (0.52, 0.05, 0.3),
)
"""The ECG's P, Q, R, S and T waves: time and width in seconds, and relative height."""
_LIFT_S, _LIFT_EDGE_S = 0.25, 0.01


@dataclass(frozen=True)
class _Hum:
    cycles_per_sample: float
    peak_v: float
    third: float

    def render(self, start: int, count: int) -> Floats:
        hum_v = Sine(self.cycles_per_sample, self.peak_v).render(start, count)
        for order, share in _HARMONICS.items():
            if self.third and order * self.cycles_per_sample < 0.5:
                hum_v += Sine(
                    order * self.cycles_per_sample, self.peak_v * self.third * share
                ).render(start, count)
        return hum_v


@functools.cache
def _beat() -> tuple[Floats, Floats]:
    times_s = np.linspace(0, _BEAT_S, 4000)
    wave = np.sum(
        [high * np.exp(-(((times_s - at) / wide) ** 2) / 2) for at, wide, high in _WAVES], axis=0
    )
    return times_s, (wave - wave.mean()) / np.ptp(wave)


@dataclass(frozen=True)
class _Heartbeat:
    volts_pp: float
    rate_hz: float

    def render(self, start: int, count: int) -> Floats:
        times_s = np.arange(start, start + count) / self.rate_hz
        return np.asarray(self.volts_pp * np.interp(times_s % _BEAT_S, *_beat()))


@dataclass(frozen=True)
class _LiftOff:
    """1 while the contact is off the skin: once in each interval, at an irregular moment."""

    interval_s: float
    rate_hz: float

    def render(self, start: int, count: int) -> Floats:
        turn, since_s = np.divmod(np.arange(start, start + count) / self.rate_hz, self.interval_s)
        since_s -= (turn + 1) * math.sqrt(2) % 1 * (self.interval_s - _LIFT_S - _LIFT_EDGE_S)
        return ease(since_s / _LIFT_EDGE_S) - ease((since_s - _LIFT_S) / _LIFT_EDGE_S)


class Surroundings:
    def __init__(self, rate_hz: int, seed: tuple[int, int]) -> None:
        self._rate_hz = rate_hz
        self._random = np.random.default_rng(seed)
        self._hum, self._leak, self._crosstalk, self._heartbeat, self._lift, self._motion_size = (
            Fader(rate_hz) for _ in range(6)
        )
        self._motion = Fader(rate_hz)

    def update(self, settings: ChannelSettings, mains_hz: int, at: int) -> None:
        rate_hz, lifts = self._rate_hz, settings.lift_offs_per_min
        hum = _Hum(mains_hz / rate_hz, settings.hum_vpp / 2, settings.harmonics_percent / 100)
        self._hum.play(hum if settings.hum_vpp else SILENCE, at)
        self._leak.play(Constant(settings.leak_percent / 100), at)
        self._crosstalk.play(Constant(settings.crosstalk_percent / 100), at)
        self._heartbeat.play(
            _Heartbeat(settings.heartbeat_vpp, rate_hz) if settings.heartbeat_vpp else SILENCE, at
        )
        self._lift.play(_LiftOff(60 / lifts, rate_hz) if lifts else SILENCE, at)
        self._motion_size.play(Constant(settings.motion_vpp / NOISE_PP_PER_RMS), at)
        is_moving = settings.motion_vpp > 0
        self._motion.follow(is_moving, self._make_motion if is_moving else lambda: SILENCE, at)

    def _make_motion(self) -> Signal:
        return FilteredNoise(
            band_pass(*_MOTION_BAND_HZ, self._rate_hz, 2), self._random.spawn(1)[0]
        )

    def contacts(self, emg_v: Floats, neighbour_v: Floats, start: int) -> tuple[Floats, Floats]:
        """The voltages on the plus and minus contacts, with all interference added."""
        span = start, len(emg_v)
        hum_v, difference_v = self._hum.render(*span), emg_v
        for share, volts in [(self._leak, hum_v), (self._crosstalk, neighbour_v)]:
            if not share.is_silent:
                difference_v = difference_v + share.render(*span) * volts
        if not self._heartbeat.is_silent:
            difference_v = difference_v + self._heartbeat.render(*span)
        if not self._motion.is_silent:
            difference_v = difference_v + self._motion.render(*span) * self._motion_size.render(
                *span
            )
        half_v = difference_v / 2
        plus_v, minus_v = hum_v + half_v, hum_v - half_v
        # With one contact lifted, the other's hum becomes differential.
        if not self._lift.is_silent:
            plus_v *= 1 - self._lift.render(*span)
        return plus_v, minus_v
