"""One channel's EMG: amplitude x modulation x source."""

import math

import numpy as np

from emgbench.analysis.filters import band_pass
from emgbench.arrays import Floats
from emgbench.stimulus.clip import Clip
from emgbench.stimulus.laplacian import Laplacian
from emgbench.stimulus.lcg import lcg_noise
from emgbench.stimulus.modulation import Cycle, modulation
from emgbench.stimulus.motor_units import MotorUnits
from emgbench.stimulus.noise import FatigueGrowth, FilteredNoise, MedianGlide, MedianNoise
from emgbench.stimulus.settings import ChannelSettings, Source
from emgbench.stimulus.signals import Constant, Fader, Signal, Sine


class Muscle:
    def __init__(self, rate_hz: int, seeds: np.random.SeedSequence) -> None:
        self._rate_hz = rate_hz
        self._seeds = seeds
        self._source = Fader(rate_hz, by_power=True)
        self._amplitude = Fader(rate_hz)
        self._modulation = Fader(rate_hz)
        self._growth = Fader(rate_hz)
        self._glide: MedianGlide | None = None
        self._runs = 0

    def restart(self) -> None:
        """Make the next `update` start the fatigue glide and the recording again."""
        self._glide = None
        self._runs += 1

    def update(self, settings: ChannelSettings, cycle: Cycle, clip: Clip | None, at: int) -> None:
        self._glide = self._plan_glide(settings, at)
        shape = modulation(settings, cycle)
        drive = (shape, settings.effort_percent) if settings.source == Source.MOTOR_UNITS else None
        key = self._source_key(settings, clip), drive
        self._source.follow(key, lambda: self._make_source(settings, clip, shape, at), at)
        self._modulation.play(shape, at)
        growing = self._glide if settings.amplitude_rises else None
        self._growth.play(FatigueGrowth(growing) if growing else Constant(1.0), at)
        v_rms = settings.emg_v_rms
        if settings.source == Source.RECORDING and settings.true_volts:
            v_rms = (clip and clip.v_rms) or 0.0
        self._amplitude.play(Constant(v_rms), at)

    def render(self, start: int, count: int) -> Floats:
        emg_v = self._source.render(start, count) * self._amplitude.render(start, count)
        emg_v *= self._modulation.render(start, count)
        emg_v *= self._growth.render(start, count)
        return emg_v

    def _plan_glide(self, settings: ChannelSettings, at: int) -> MedianGlide | None:
        if not (settings.median_hz and settings.has_shaped_spectrum):
            return None
        ends_hz = settings.median_hz, settings.median_end_hz or settings.median_hz
        length = settings.glide_s * self._rate_hz
        if self._glide and self._glide == MedianGlide(*ends_hz, self._glide.origin, length):
            return self._glide
        return MedianGlide(*ends_hz, at, length)

    def _source_key(self, settings: ChannelSettings, clip: Clip | None) -> object:
        """The settings that the source depends on. It is rebuilt only when these change."""
        if settings.has_shaped_spectrum:
            return settings.source, self._glide or (settings.band_low_hz, settings.band_high_hz)
        if settings.source == Source.RECORDING:
            return settings.recording, clip is None, self._runs
        return settings.source, settings.tone_hz

    def _make_source(
        self, settings: ChannelSettings, clip: Clip | None, shape: Signal, at: int
    ) -> Signal:
        random = np.random.default_rng(self._seeds.spawn(1)[0])
        if settings.source == Source.TONE:
            return Sine(settings.tone_hz / self._rate_hz, math.sqrt(2))
        if settings.source == Source.LCG:
            return lcg_noise(self._rate_hz, random)
        if settings.source == Source.RECORDING:
            return clip.looped(self._rate_hz) if clip else Constant(0.0)
        band = self._glide or band_pass(
            settings.band_low_hz, settings.band_high_hz, self._rate_hz, order=4
        )
        if settings.source == Source.MOTOR_UNITS:
            return MotorUnits(band, shape, settings.effort_percent / 100, self._rate_hz, random, at)
        noise = (
            MedianNoise(band, self._rate_hz, random)
            if isinstance(band, MedianGlide)
            else FilteredNoise(band, random)
        )
        if settings.source == Source.LAPLACIAN:
            return Laplacian(noise, self._rate_hz, np.random.default_rng(self._seeds.spawn(1)[0]))
        return noise
