"""The whole stimulus: two channels, each on a plus and a minus contact."""

import numpy as np

from emgbench.arrays import Floats
from emgbench.errors import BadInputError
from emgbench.stimulus.clip import Clips
from emgbench.stimulus.modulation import Cycle
from emgbench.stimulus.muscle import Muscle
from emgbench.stimulus.noise import SHAPE_TOP
from emgbench.stimulus.settings import ChannelSettings, Source, StimulusSettings
from emgbench.stimulus.surroundings import Surroundings

CHANNELS = 2
CONTACTS = ("ch1_plus", "ch1_minus", "ch2_plus", "ch2_minus")
"""The columns of a block of contact voltages."""


class Stimulus:
    def __init__(self, settings: StimulusSettings, rate_hz: int, clips: Clips) -> None:
        self._rate_hz = rate_hz
        self._position = 0
        seeds = np.random.SeedSequence(settings.seed).spawn(CHANNELS)
        self._muscles = [Muscle(rate_hz, channel_seeds) for channel_seeds in seeds]
        self._surroundings = [Surroundings(rate_hz, (settings.seed, n)) for n in range(CHANNELS)]
        self._cycles = [Cycle(channel.period_s, rate_hz) for channel in settings.channels]
        self.update(settings, clips)

    def update(self, settings: StimulusSettings, clips: Clips, *, restart: bool = False) -> None:
        """Move to new settings without a click. A recording that is not in `clips` is silent.

        `restart` takes the modulation, the fatigue glide and a recording from their beginning.
        """
        for channel in settings.channels:
            _check_rate(channel, self._rate_hz)
        self._retime(settings, restart)
        parts = zip(settings.channels, self._muscles, self._surroundings, self._cycles, strict=True)
        for channel, muscle, surroundings, cycle in parts:
            if restart:
                muscle.restart()
            clip = clips.get(channel.recording) if channel.recording else None
            muscle.update(channel, cycle, clip, self._position)
            surroundings.update(channel, settings.mains_hz, self._position)

    def render(self, count: int) -> Floats:
        """The next `count` samples in volts, a column for each of `CONTACTS`."""
        contacts_v = np.empty((count, len(CONTACTS)))
        emgs_v = [muscle.render(self._position, count) for muscle in self._muscles]
        for index, surroundings in enumerate(self._surroundings):
            pair_v = surroundings.contacts(emgs_v[index], emgs_v[1 - index], self._position)
            contacts_v[:, 2 * index], contacts_v[:, 2 * index + 1] = pair_v
        self._position += count
        return contacts_v

    def _retime(self, settings: StimulusSettings, restart: bool) -> None:
        periods_s = [channel.period_s for channel in settings.channels]
        if restart:
            self._cycles = [Cycle(period, self._rate_hz, self._position) for period in periods_s]
        pairs = zip(self._cycles, periods_s, strict=True)
        cycles = [cycle.retimed(period_s, self._position) for cycle, period_s in pairs]
        if periods_s[0] == periods_s[1]:
            # Equal periods share one clock, so that the phase between the channels is well defined.
            cycles = [cycles[1] if cycles[1] == self._cycles[1] else cycles[0]] * CHANNELS
        self._cycles = cycles


def differences(contacts_v: Floats) -> Floats:
    """Each channel's differential voltage, plus less minus: the EMG."""
    return contacts_v[:, 0::2] - contacts_v[:, 1::2]


def common_modes(contacts_v: Floats) -> Floats:
    """Each channel's mean of plus and minus: the hum."""
    return (contacts_v[:, 0::2] + contacts_v[:, 1::2]) / 2


def highest_frequency_hz(channel: ChannelSettings) -> float:
    """The top of the spectrum that the settings ask for; 0 for a source that is resampled."""
    if channel.has_shaped_spectrum:
        return SHAPE_TOP * max(channel.median_hz, channel.median_end_hz) or channel.band_high_hz
    return channel.tone_hz if channel.source == Source.TONE else 0.0


def _check_rate(channel: ChannelSettings, rate_hz: int) -> None:
    top_hz = highest_frequency_hz(channel)
    if top_hz >= rate_hz / 2:
        raise BadInputError(
            f"A rate of {rate_hz} Hz cannot carry a signal that reaches {top_hz:.0f} Hz. "
            f"Use a rate above {2 * top_hz:.0f} Hz, or a lower band, tone or median."
        )
