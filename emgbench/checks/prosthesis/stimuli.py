"""What is played into a prosthesis: EMG to measure it, and gestures to move it."""

import functools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.tones import samples_in
from emgbench.devices.interface import RATE_HZ
from emgbench.stimulus.generator import CONTACTS, Stimulus, differences
from emgbench.stimulus.settings import ChannelSettings, StimulusSettings
from emgbench.stimulus.signals import ease

SWELL = 8.0
"""How far a swell rises: from under ON to over HIGH."""
DOUBLING_S = 0.18  # HIGH is twice ON or more, and a rise counts as fast within 0.15 s at most.
_TONE_HZ = 215.0  # Inside every electrode's band, and between the harmonics of both mains.
_LONGEST_EMG_S = 9.0
_SEED = 73  # Its noise lifts an envelope as high in 0.6 s as a typical seed's does in 1 s.
_EDGE_S = 0.003


@functools.lru_cache(maxsize=8)
def _noise(median_hz: float) -> Floats:
    """The same samples at every try, so that the hand's answer repeats too."""
    channel = ChannelSettings(median_hz=median_hz)
    stimulus = Stimulus(StimulusSettings((channel, channel), seed=_SEED), RATE_HZ, {})
    stimulus.render(samples_in(0.1))
    return differences(stimulus.render(samples_in(_LONGEST_EMG_S))) / channel.emg_v_rms


def on_contacts(channel: int, emg_v: Floats, common_v: Floats | float = 0.0) -> Floats:
    contacts_v = np.zeros((len(emg_v), len(CONTACTS)))
    contacts_v[:, 2 * channel : 2 * channel + 2] = np.transpose(
        [common_v + emg_v / 2, common_v - emg_v / 2]
    )
    return contacts_v


def gate(seconds: float, start_s: float = 0.0, edge_s: float = _EDGE_S) -> Floats:
    times_s = np.arange(samples_in(seconds)) / RATE_HZ
    return ease(np.clip(np.minimum(times_s - start_s, seconds - times_s) / edge_s, 0, 1))


def sine(hz: float, count: int) -> Floats:
    """Of unit RMS."""
    return np.asarray(math.sqrt(2) * np.sin(2 * np.pi * hz / RATE_HZ * np.arange(count)))


def emg(
    channel: int, v_rms: float | Floats, seconds: float, start_s: float = 0.0, median_hz: float = 0
) -> Floats:
    """The default EMG on one electrode, until `seconds`."""
    noise = _noise(median_hz)[: samples_in(seconds), 0]
    return on_contacts(channel, v_rms * gate(seconds, start_s) * noise)


def step_up(channel: int, v_rms: float, at_s: float, to_v_rms: float, seconds: float) -> Floats:
    """EMG at one level, and from `at_s` at another."""
    is_early = np.arange(samples_in(seconds)) < samples_in(at_s)
    return emg(channel, np.where(is_early, v_rms, to_v_rms), seconds)


@dataclass(frozen=True)
class Gesture:
    """A tone, since the envelope of noise could cross ON or HIGH by chance."""

    channel: int
    v_rms: float
    from_v_rms: float = 0.0
    swell_s: float = 0.0
    """It swells from `from_v_rms` for this long, too slowly to count as a fast rise."""
    unheeded_s: float = 0.0
    """The start of the swell, which lies under ON. The gesture's time is counted from its end."""

    @classmethod
    def swelling(cls, channel: int, v_rms: float) -> Self:
        return cls(channel, v_rms, v_rms / SWELL, DOUBLING_S * math.log2(SWELL))

    @property
    def heeded_v_rms(self) -> float:
        """The level at which the swell begins to count."""
        return float(self.level_at(np.array(self.unheeded_s)))

    def level_at(self, times_s: Floats) -> Floats:
        swell_v = np.minimum(self.from_v_rms * 2 ** (times_s / DOUBLING_S), self.v_rms)
        return np.where(times_s < self.swell_s, swell_v, self.v_rms)

    def of_emg(self, seconds: float) -> Floats:
        """The same course of levels, in EMG. After the swell it is the same noise as in `emg`."""
        levels_v = gate(seconds) * self.level_at(np.arange(samples_in(seconds)) / RATE_HZ)
        noise = np.roll(_noise(0)[:, 0], samples_in(self.swell_s))
        return on_contacts(self.channel, levels_v * noise[: len(levels_v)])

    def lasting(self, seconds: float) -> Floats:
        fade = gate(self.unheeded_s + seconds)
        levels_v = self.level_at(np.arange(len(fade)) / RATE_HZ)
        return on_contacts(self.channel, fade * levels_v * sine(_TONE_HZ, len(fade)))
