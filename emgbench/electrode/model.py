"""The four-stage electrode: differential amplifier, notch, rectifier and low-pass."""

from enum import IntEnum

import numpy as np

from emgbench.analysis import filters
from emgbench.analysis.filters import Filter
from emgbench.arrays import Floats
from emgbench.electrode.profile import Profile


class Tap(IntEnum):
    """The points of the chain that can be watched, as columns of `ElectrodeModel.taps`."""

    INPUT = 0
    NOTCH = 1
    RECTIFIER = 2
    ENVELOPE = 3


class ElectrodeModel:
    def __init__(self, profile: Profile, rate_hz: float, mains_hz: int, seed: int = 0) -> None:
        self._rate_hz = rate_hz
        self._random = np.random.default_rng(seed)
        self._design: object = None
        self.saturated = False
        """Whether an amplifier stage hit a rail during the last block."""
        self.configure(profile, mains_hz)

    def configure(self, profile: Profile, mains_hz: int) -> None:
        """Take new figures. The filters keep running unless their own design changes."""
        self._profile = profile
        band_design = profile.low_cut_hz, profile.high_cut_hz, self._rate_hz, profile.filter_order
        notch_hz = profile.notch_hz(mains_hz)
        design = band_design, notch_hz, profile.notch_q, profile.envelope_hz
        if design == self._design:
            return
        self._design = design
        band = filters.band_pass(*band_design)
        self._band = Filter(band)
        self._noise_gain = filters.noise_gain(band)
        self._notch = (
            Filter(filters.notch(notch_hz, profile.notch_q, self._rate_hz)) if notch_hz else None
        )
        self._smooth = Filter(filters.butterworth("lowpass", profile.envelope_hz, self._rate_hz, 1))

    @property
    def output_tap(self) -> Tap:
        return Tap.NOTCH if self._profile.output == "raw" else Tap.ENVELOPE

    def process(self, plus: Floats, minus: Floats) -> Floats:
        """The output pin's voltage."""
        return self.taps(plus, minus)[:, self.output_tap]

    def taps(self, plus_v: Floats, minus_v: Floats) -> Floats:
        """The voltage after each stage, a column for each `Tap`."""
        profile, gains = self._profile, self._profile.gains
        centre_v = profile.centre_v
        leak_v = (plus_v + minus_v) / 2 * 10 ** (-profile.cmrr_db / 20)
        noise_v = self._random.standard_normal(len(plus_v)) * profile.noise_v_rms / self._noise_gain
        self.saturated = False

        banded_v = self._band.process(plus_v - minus_v + leak_v + noise_v)
        amplified_v = self._within_rails(centre_v + gains.input * banded_v)
        swing_v = amplified_v - centre_v
        notched_v = self._notch.process(swing_v) if self._notch else swing_v
        raw_v = self._within_rails(centre_v + gains.notch * notched_v)
        rectified_v = np.abs(raw_v - centre_v)
        envelope_v = self._smooth.process(rectified_v)
        if profile.output == "envelope":  # A raw electrode's envelope is only for display.
            envelope_v = self._within_rails(profile.rest_v + gains.envelope * envelope_v)
        return np.column_stack([amplified_v, raw_v, rectified_v, envelope_v])

    def _within_rails(self, volts: Floats) -> Floats:
        limited_v = np.clip(volts, 0.0, self._profile.supply_v)
        self.saturated |= not np.array_equal(limited_v, volts)
        return limited_v
