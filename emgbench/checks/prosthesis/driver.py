"""Drives a prosthesis, keeps it off its end stops, and repeats tries to rule out room noise."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import CaptureRig
from emgbench.checks.electrode.measure.driver import OutOfTimeError
from emgbench.checks.prosthesis.sensor import STEP_S, MotorSensor, smoothed, steps_in
from emgbench.checks.tones import samples_in
from emgbench.devices.interface import RATE_HZ
from emgbench.devices.range_advice import largest_emg_v_rms
from emgbench.stimulus.generator import CONTACTS, Stimulus, differences
from emgbench.stimulus.settings import EMG, ChannelSettings, StimulusSettings
from emgbench.stimulus.signals import ease
from emgbench.units import NOISE_PP_PER_RMS

LONGEST_TEST_S = 178.0
LEAD_S = 0.1
"""The silence before each stimulus. Whatever is sensed in it is not the motor."""
PULSE_S = 0.55
"""Short enough that, with an electrode's release time, the motor stalls for under a second."""
_LONGEST_EMG_S = 9.0
_SEED = 73  # Its noise lifts an envelope as high in 0.6 s as a typical seed's does in 1 s.
_EDGE_S, _INPUT_LATENCY_S = 0.003, 0.02
_LONGEST_WAIT_S = 2.5
_FREE_TRAVEL_S = 0.22  # The running time at full speed that one pulse the other way surely frees.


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


def emg(
    channel: int, v_rms: float | Floats, seconds: float, start_s: float = 0.0, median_hz: float = 0
) -> Floats:
    """The default EMG on one electrode, until `seconds`."""
    noise = _noise(median_hz)[: samples_in(seconds), 0]
    return on_contacts(channel, v_rms * gate(seconds, start_s) * noise)


def during(start_s: float, end_s: float) -> slice:
    """The slice of a track between two times, counted from the start of its stimulus."""
    return slice(steps_in(LEAD_S + start_s), steps_in(LEAD_S + end_s))


class ProsthesisDriver:
    """A way is 0 to open and 1 to close, which is also the channel that drives it."""

    def __init__(
        self, rig: CaptureRig, sensor: MotorSensor, check_cancelled: Callable[[], None]
    ) -> None:
        self.rig, self.sensor = rig.info, sensor
        self.elapsed_s, self.deadline_s = 0.0, LONGEST_TEST_S
        self.gaps = 0
        self.has_signal = False
        self.most_v_rms = min(EMG.maximum / NOISE_PP_PER_RMS, largest_emg_v_rms(rig.info.output))
        self.full_v_rms = [0.0, 0.0]
        """The level that drives each way at full speed."""
        self.full_level = 0.0
        """The sensor track's level at full speed."""
        self.pulse_s, self.settle_s = PULSE_S, 0.9
        self.start_s = 0.0
        """The delay from a strong signal until the motor runs."""
        output = rig.info.output
        self.latency_s = 0.0 if output.simulated else output.buffer_s + _INPUT_LATENCY_S
        self._free_travel_s = [0.0, 0.0]
        self._last: Floats | None = None
        self._capture_rig, self._check_cancelled = rig, check_cancelled

    @property
    def try_s(self) -> float:
        """The length of a try. The EMG peaks early, so only a slow hand needs a whole second."""
        return min(0.6 + 1.5 * self.start_s, 1.0)

    @property
    def is_quiet(self) -> bool:
        if self._last is None:
            return True
        return bool(self.sensor.track(self._last)[-steps_in(0.1) :].mean() <= self.sensor.limit)

    @property
    def has_just_run(self) -> bool:
        """Whether the last capture held the motor. Room noise can also make this true."""
        return self._last is not None and self.steady([self._last]).max() > 2 * self.sensor.limit

    def play(self, contacts_v: Floats, tail_s: float | None = None) -> Floats:
        """The sensor's frames, from `LEAD_S` before it until the hand has come to rest.

        It first waits for the room to be quiet.
        """
        end_s = self.elapsed_s + _LONGEST_WAIT_S
        while not self.is_quiet and self.elapsed_s < end_s:
            self.listen(0.05)
        self._free_travel_s = [0.0, 0.0]
        return self._capture(contacts_v, self.settle_s if tail_s is None else tail_s)

    def _capture(self, contacts_v: Floats, tail_s: float) -> Floats:
        self._check_cancelled()
        late = samples_in(self.latency_s)
        after = samples_in(tail_s) + late
        padded_v = np.pad(contacts_v, [(samples_in(LEAD_S), after), (0, 0)])
        if self.elapsed_s + len(padded_v) / RATE_HZ > self.deadline_s:
            raise OutOfTimeError
        capture = self._capture_rig.play(padded_v)
        self.elapsed_s += len(padded_v) / RATE_HZ
        self.gaps += not capture.intact
        self.has_signal |= bool(capture.volts[:, 0].any())
        self._last = self.sensor.frames(capture.volts[late:, 0])
        return self._last

    def listen(self, seconds: float) -> Floats:
        return self._capture(np.zeros((0, len(CONTACTS))), seconds)

    def push(self, way: int) -> Floats:
        return self.play(emg(way, self.full_v_rms[way], self.pulse_s))

    def shove(self, way: int) -> None:
        """A push whose response is not measured, so it does not wait for a quiet room."""
        self._capture(emg(way, self.full_v_rms[way], self.pulse_s), self.settle_s)
        self._free_travel_s = [0.0, 0.0]
        self._free_travel_s[1 - way] = _FREE_TRAVEL_S

    def least(self, heard: Sequence[Floats]) -> Floats:
        """The minimum over the tries: room noise only adds, so the minimum is the motor's part."""
        length = min(map(len, heard))
        return np.asarray(np.min([self.sensor.track(each[:length]) for each in heard], axis=0))

    def steady(self, heard: Sequence[Floats]) -> Floats:
        """As `least`, of smoothed tracks."""
        length = min(map(len, heard))
        return np.asarray(np.min([smoothed(self.sensor.track(f[:length])) for f in heard], axis=0))

    def repeated(self, attempt: Callable[[], Floats], window: slice) -> list[Floats]:
        """The frames of each try if the motor responded every time, and otherwise an empty list."""
        heard: list[Floats] = []
        while len(heard) < self.sensor.most_repeats:
            heard.append(attempt())
            if self.steady(heard)[window].max() <= self.sensor.limit:
                return []
            if any(self._start_alike(each, heard[-1], window) for each in heard[:-1]):
                return heard
        # The motor stops after its signal, whereas lasting room noise goes on.
        has_ended = self.steady(heard)[-steps_in(0.03)] <= self.sensor.limit
        return heard if has_ended else []

    def _start_alike(self, first: Floats, second: Floats, window: slice) -> bool:
        """Whether both tries start from silence at the same time and level. The rest is ignored."""
        tracks, limit = (
            [self.steady([each])[: window.stop] for each in (first, second)],
            self.sensor.limit,
        )
        starts = [int(np.argmax(track > 2 * limit)) for track in tracks]
        if min(starts) < window.start or np.ptp(starts) > steps_in(0.05):
            return self.agree([first, second])
        low, high = sorted(float(track[min(starts) :][: steps_in(0.15)].sum()) for track in tracks)
        return high < 2 * low

    def agree(self, heard: Sequence[Floats]) -> bool:
        """Whether two of the tries show the same response, with little room noise on top."""
        if len(heard) < 2:
            return False
        least, limit = self.steady(heard), self.sensor.limit
        own = np.maximum(least - limit, 0).sum()
        others = [
            np.maximum(self.steady([f])[: len(least)] - least - limit, 0).sum() for f in heard
        ]
        return bool(sorted(others)[1] < 0.5 * own and least[: steps_in(LEAD_S / 2)].max() < limit)

    def answer(self, way: int, contacts_v: Floats) -> float:
        """The track's peak for a stimulus, with room to move that way; 0 for no movement."""
        tries: list[Floats] = []

        def attempt() -> Floats:
            if self._free_travel_s[way] <= 0:
                self.shove(1 - way)
            free_s = self._free_travel_s[way]
            tries.append(self.play(contacts_v))
            track = self.steady(tries)
            sizes = self.sensor.amplitude(track[track > self.sensor.limit] / self.full_level)
            self._free_travel_s[way] = free_s - float(sizes.clip(max=1).sum()) * STEP_S
            return tries[-1]

        window = during(self.start_s / 2, len(contacts_v) / RATE_HZ + self.start_s + 0.1)
        if heard := self.repeated(attempt, window):
            return float(self.steady(heard)[window].max())
        self.sensor.note_rest(np.concatenate(tries))
        return 0.0
