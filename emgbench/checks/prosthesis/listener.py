"""Plays signals to a prosthesis, and repeats tries to tell its motor from room noise."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from emgbench.arrays import Flags, Floats
from emgbench.checks.capture import CaptureRig
from emgbench.checks.electrode.measure.driver import OutOfTimeError
from emgbench.checks.prosthesis.sensor import ECHO, MotorSensor, smoothed, steps_in
from emgbench.checks.tones import samples_in
from emgbench.devices.interface import RATE_HZ
from emgbench.stimulus.generator import CONTACTS, differences

LONGEST_TEST_S = 178.0
LEAD_S = 0.1
"""The silence before each stimulus. Whatever is sensed in it is not the motor."""
_INPUT_LATENCY_S = 0.02
_LONGEST_WAIT_S = 2.5
_LASTING_S = 0.6
_TO_KNOW_A_ROOM_S = 40.0
_MOST_WAITING = 0.005  # Of the time. So much is the motor, running on after a try.
_RINGING_S = 0.2  # A wait that is no longer was for the motor's echo.


@dataclass(frozen=True)
class Try:
    """A signal, and what the sensor showed. A try with no signal has no channel."""

    channel: int | None
    is_step: bool
    v_rms: float
    """As the signal ends."""
    signal_s: float
    frames: Floats

    @classmethod
    def of(cls, contacts_v: Floats, frames: Floats) -> Self:
        if not len(contacts_v):
            return cls(None, False, 0.0, 0.0, frames)
        ends_v = contacts_v[: samples_in(LEAD_S)], contacts_v[-samples_in(LEAD_S) :]
        first_v, last_v = (differences(each).std(axis=0) for each in ends_v)
        channel, signal_s = int(last_v.argmax()), len(contacts_v) / RATE_HZ
        is_step = bool(first_v[channel] > last_v[channel] / 2)
        return cls(channel, is_step, float(last_v[channel]), signal_s, frames)


def during(start_s: float, end_s: float) -> slice:
    """The slice of a track between two times, counted from the start of its stimulus."""
    return slice(steps_in(LEAD_S + start_s), steps_in(LEAD_S + end_s))


class Listener:
    """It keeps every try, and the time that they have taken."""

    def __init__(
        self, rig: CaptureRig, sensor: MotorSensor, check_cancelled: Callable[[], None]
    ) -> None:
        self.rig, self.sensor = rig.info, sensor
        self.elapsed_s, self.deadline_s = 0.0, LONGEST_TEST_S
        self.due_s = LONGEST_TEST_S
        """When the present stage should be over."""
        self.gaps = 0
        self.has_signal = False
        self.has_faded = False
        """Whether the motor's sound has been heard to die away before an end stop."""
        output = rig.info.output
        self.latency_s = 0.0 if output.simulated else output.buffer_s + _INPUT_LATENCY_S
        self.tries: list[Try] = []
        self._capture_rig, self._check_cancelled = rig, check_cancelled
        self._waited_s, self._has_heard_others = 0.0, False

    @property
    def is_hurried(self) -> bool:
        """Whether talk has used up so much time that wider intervals must do."""
        return self.elapsed_s > self.due_s

    @property
    def is_undisturbed(self) -> bool:
        """Whether the sensor has shown nothing but the arm: a current, or a room with no talk."""
        is_known = self.elapsed_s > _TO_KNOW_A_ROOM_S and not self.sensor.is_filtered
        return self.sensor.is_private or (is_known and not self._has_heard_talk)

    @property
    def is_ducked(self) -> bool:
        """Whether a voice can turn the microphone down, so that a run goes unheard."""
        return self.has_faded and self._has_heard_talk

    @property
    def _has_heard_talk(self) -> bool:
        return self._has_heard_others or self._waited_s >= _MOST_WAITING * self.elapsed_s

    @property
    def last_level(self) -> float:
        """Of the sensor's track, as the last capture ended."""
        return float(self.sensor.track(self.tries[-1].frames)[-steps_in(LEAD_S) :].mean())

    @property
    def is_quiet(self) -> bool:
        return not self.tries or self.last_level <= self.sensor.limit

    def listen(self, seconds: float) -> Floats:
        return self._capture(np.zeros((0, len(CONTACTS))), seconds)

    def _wait_for_quiet(self, longest_s: float = _LONGEST_WAIT_S) -> None:
        began_s, heard = self.elapsed_s, list[Floats]()
        while not self.is_quiet and self.elapsed_s < began_s + longest_s:
            heard.append(self.listen(0.05))
        if not self.is_quiet:
            self.sensor.note_a_lasting_level(np.concatenate(heard)[-steps_in(_LASTING_S) :])
        self._waited_s += max(self.elapsed_s - began_s - _RINGING_S, 0.0)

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
        frames = self.sensor.frames(capture.volts[late:, 0])
        if len(contacts_v) and self.is_quiet:  # Talk with pauses in it is never waited for long.
            self._has_heard_others |= not self._begins_in_quiet(frames)
        self.tries.append(Try.of(contacts_v, frames))
        self.sensor.note_any(frames, is_intact=capture.intact)
        return frames

    def least(self, heard: Sequence[Floats]) -> Floats:
        """The minimum over the tries: room noise only adds, so the minimum is the motor's part."""
        length = min(map(len, heard))
        return np.asarray(np.min([self.sensor.track(each[:length]) for each in heard], axis=0))

    def steady(self, heard: Sequence[Floats]) -> Floats:
        """As `least`, of smoothed tracks."""
        length = min(map(len, heard))
        return np.asarray(np.min([smoothed(self.sensor.track(f[:length])) for f in heard], axis=0))

    def running(self, heard: Sequence[Floats]) -> Flags:
        """When the motor runs in these tries, without its echo."""
        track = self.steady(heard)
        return np.asarray(track > max(2 * self.sensor.limit, ECHO * track.max()))

    def _repeated(
        self, attempt: Callable[[], Floats], window: slice, is_plain: Callable[[], bool]
    ) -> list[Floats]:
        """The frames of each try if the motor responded every time, and otherwise an empty list."""
        heard, alike = list[Floats](), 0
        while len(heard) < self.sensor.most_repeats:
            heard.append(attempt())
            track = self.steady(heard)
            if track[window].max() <= self.sensor.limit:
                return []
            if self._begins_in_quiet(heard[-1]):  # Two tries full of talk are alike, too.
                earlier = filter(self._begins_in_quiet, heard[:-1])
                alike += sum(self.start_alike(each, heard[-1], window) for each in earlier)
            # The motor stops after its signal, whereas two voices that began alike go on.
            has_ended = self.sensor.is_private or track[-steps_in(0.03)] <= self.sensor.limit
            if is_plain() or alike > (not has_ended):
                return heard
        return heard if alike or track[-steps_in(0.03)] <= self.sensor.limit else []

    def _begins_in_quiet(self, frames: Floats) -> bool:
        lead = self.sensor.track(frames[: steps_in(LEAD_S)]).mean()
        return self.sensor.is_private or bool(lead <= self.sensor.clear)

    def start_alike(self, first: Floats, second: Floats, window: slice) -> bool:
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

    def is_sure(self, heard: Sequence[Floats]) -> bool:
        """Whether what all these tries have in common is the motor. Voices rarely start alike."""
        if self.agree(heard) or len(heard) >= self.sensor.most_repeats + 1:
            return True
        return len(heard) > 2 and self.two_start_alike(heard, during(0, 1))

    def two_start_alike(self, heard: Sequence[Floats], window: slice) -> bool:
        return any(self.start_alike(*pair, window) for pair in itertools.combinations(heard, 2))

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

    def level_of(
        self, attempt: Callable[[], Floats], window: slice, like: float = 0.0, load: float = 1.0
    ) -> float:
        """The level that is held through the window. Given `like`, 0 unless it is that one,
        which a load may change by that factor."""
        low, high = self.sensor.same_range[0] / load, max(self.sensor.same_range[1], load)
        heard: list[Floats] = []
        while len(heard) < self.sensor.most_repeats - 1 and not self.agree(heard):
            heard.append(attempt())
            held = self.steady(heard)[window]
            level, last = float(np.quantile(held, 0.3)), float(held[-1])  # An inrush comes first.
            is_cut_off = self.sensor.is_private and last < low * like  # A sound may only fade.
            if is_cut_off or level <= max(self.sensor.limit, low * like):
                return 0.0
            track = self.steady(heard[-1:])
            is_clean = max(track[: steps_in(LEAD_S)].max(), track[-1]) <= self.sensor.limit
            if self.sensor.is_private or (is_clean and (like or self.is_undisturbed)):
                break
        return 0.0 if like and max(level, last / high) > high * like else level
