"""Drives a prosthesis, and keeps it off its end stops."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import CaptureRig
from emgbench.checks.prosthesis.figures import Control
from emgbench.checks.prosthesis.listener import LEAD_S, Listener, Try, during
from emgbench.checks.prosthesis.sensor import ECHO, STEP_S, MotorSensor, longest_s, steps_in
from emgbench.checks.prosthesis.stimuli import Gesture, emg
from emgbench.checks.wording import prosthesis as words
from emgbench.devices.interface import RATE_HZ
from emgbench.devices.range_advice import largest_emg_v_rms
from emgbench.stimulus.settings import EMG
from emgbench.storage.sentences import Sentence
from emgbench.units import NOISE_PP_PER_RMS

OPEN, CLOSE = WAYS = 0, 1
WAY_NAMES = "open", "close"
PULSE_S = 0.55
"""Short enough that, with an electrode's release time, the motor stalls for under a second."""
LONGEST_STALL_S = 0.8
"""With an electrode's release, that is about a second."""
FULL_DRIVE = 10.0
"""As a multiple of the threshold. Electrodes reach their HIGH level at about three."""
MOST_SHOVES = 3
"""They cover two thirds of the slowest travel that passes."""
FAINTEST = 1e-4
"""Of the level at full speed. Less is no movement, but what a microphone's filter lets through."""
FAINT_SPEED = 0.5
"""A motor that is barely heard may be this fast: its pitch has left its band."""
_LATER_RELEASE_S = 0.35  # An envelope falls from full drive so much later than from a swell.
_LONGEST_RETURN_S = 7.0  # Most of the longest travel, at half speed.
_CUT_OFF_S = 0.55  # Most controllers have cut a stall off by then.
_STALLED_S = 0.35
_TO_GRIP_S = 0.2  # Of stall.
_SURELY_FREED = 0.6  # The rest of a shove may go in starting.
_PLAIN_RUN_S = 0.2  # Longer than any blip of a radio or a lamp.


class UnclearError(Exception):
    """The arm has done something that no figure or fault accounts for."""

    def __init__(self, reason: Sentence, *, has_just_run: bool = False) -> None:
        self.reason, self.has_just_run = reason, has_just_run


class NoAnswerError(UnclearError):
    """The motor ignored a signal that it had to answer."""

    def __init__(self) -> None:
        super().__init__(words.NO_ANSWER())


class ProsthesisDriver(Listener):
    """It holds what has been learnt of how to move this hand. A way is `OPEN` or `CLOSE`."""

    def __init__(
        self, rig: CaptureRig, sensor: MotorSensor, check_cancelled: Callable[[], None]
    ) -> None:
        super().__init__(rig, sensor, check_cancelled)
        self.most_v_rms = min(EMG.maximum / NOISE_PP_PER_RMS, largest_emg_v_rms(rig.info.output))
        self.control = Control.TWO_SITE
        self.electrodes: int | None = None
        """How many the arm has, if the user has said."""
        self.gestures = [Gesture(way, 0.0) for way in WAYS]
        """What drives the hand each way."""
        self.woken_by: list[Gesture] = []
        """The swells that first ran the hand both ways."""
        self.ready_to_open: Callable[[], float] | None = None
        """What makes room to open, where a grip matters. It returns the room, as a running time."""
        self.stays_s = 0.0
        """For how long after a run the hand has been seen to stay where it is."""
        self.has_run, self.last_moved_s = False, 0.0
        """Of the last capture. The distance is a time at full speed. Room noise adds to both."""
        self.returns_s: float | None = None
        """How long after a signal the hand moves back by itself, if it does."""
        self.leaves_at_once = False
        """Whether it moves back too soon to be driven from an end."""
        self.has_run_both_ways = False
        self.is_wired_apart = rig.info.output.has_common_mode
        """Whether each channel is known to reach only its own electrode."""
        self.full_level = 0.0
        """The sensor track's level at full speed."""
        self.pulse_s, self.settle_s = PULSE_S, 0.7
        self.frees_s = 0.22
        """The running time at full speed that `make_room` surely frees."""
        self.shortest_travel_s = math.inf
        self._shoves = [1, 1]
        self.start_s = 0.0
        """The delay from a strong signal until the motor runs."""
        self._free_travel_s = [0.0, 0.0]
        self._signal_ended_s = self._run_ended_s = 0.0
        self._run_since_grip_s, self._closing_per_opening = math.inf, 1.0

    @property
    def try_s(self) -> float:
        """The length of a try. The EMG peaks early, so only a slow hand needs a whole second."""
        return min(0.6 + self.start_s, 1.0)

    @property
    def is_gentle(self) -> bool:
        """Whether a sudden signal may turn a wrist."""
        return bool(self.gestures[OPEN].swell_s)

    def _has_arrived(self, frames: Floats) -> bool:
        """Whether this shove never ran the motor, or stalled it for longer than any inrush lasts,
        or was cut off before its end."""
        track, sensor = self.steady([frames]), self.sensor
        if not (self.has_run and sensor.is_private):
            return not self.has_run
        is_cut_off = track[-steps_in(self._tail_s)] <= sensor.limit and self.start_s < self.pulse_s
        return bool(is_cut_off or np.sum(track > 2 * self.full_level) > steps_in(_STALLED_S))

    def play(self, contacts_v: Floats, tail_s: float | None = None) -> Floats:
        """The sensor's frames, from `LEAD_S` before it until the hand has come to rest.

        It first waits for the room to be quiet, unless the hand would move back meanwhile.
        """
        if self.returns_s is None:
            self._wait_for_quiet()
        return self._capture(contacts_v, self._tail_s if tail_s is None else tail_s)

    @property
    def _tail_s(self) -> float:
        """A hand that moves back must get its next signal before it does."""
        if self.returns_s is None or self.leaves_at_once:
            return self.settle_s
        heeded_s = LEAD_S + self.start_s + max(each.unheeded_s for each in self.gestures)
        return min(self.settle_s, max(self.returns_s - heeded_s, 0.0))

    def expect_return(self, after_s: float | None) -> None:
        """A drive can follow another only if the motor stops, and starts again, before then."""
        if after_s is not None or self.returns_s is not None:
            self.stays_s, self.ready_to_open = 0.0, None
        self.returns_s = after_s
        self.leaves_at_once = after_s is not None and after_s < self.settle_s + self.start_s

    def _capture(self, contacts_v: Floats, tail_s: float) -> Floats:
        frames = super()._capture(contacts_v, tail_s)
        if len(contacts_v):
            self.forget_room()
            self._signal_ended_s = self.elapsed_s - tail_s
        self._note_run(self.tries[-1])
        return frames

    def note_standby(self, *tries: Try) -> None:
        """After a run at speed only, since a motor that creeps draws as little."""
        for each in tries:
            if each.signal_s and 0 < self.full_level / 2 < self.steady([each.frames]).max():
                after = each.frames[steps_in(LEAD_S + each.signal_s) :]
                self.sensor.note_after_a_run(after, self.full_level)

    def _note_run(self, last: Try) -> None:
        self.note_standby(last)
        track = self.steady([last.frames])
        running = np.flatnonzero(track > 2 * self.sensor.limit)
        self.has_run = bool(len(running))
        if len(running):
            self._run_ended_s = self.elapsed_s - STEP_S * (len(track) - int(running[-1]))
        if not self.is_undisturbed:  # A motor runs for about as long as its signal.
            track = track[during(self.start_s, self.start_s + last.signal_s)]
        self.last_moved_s = self.moved_s(track)
        self._run_since_grip_s += self.last_moved_s

    def moved_s(self, track: Floats) -> float:
        """How far the hand may have moved in this track, as a time at full speed."""
        sensor, full = self.sensor, self.full_level or 1.0
        echo = 0.0 if sensor.is_private else ECHO * min(track.max(initial=0), full)
        speeds = sensor.amplitude(track[track > max(sensor.limit, echo)] / full)
        return STEP_S * float(speeds.clip(0 if sensor.is_private else FAINT_SPEED, 1).sum())

    def emg(self, way: int, v_rms: float, seconds: float | None = None) -> Floats:
        """EMG on that way's electrode, for one try unless told."""
        return emg(self.gestures[way].channel, min(v_rms, self.most_v_rms), seconds or self.try_s)

    def effort(self, way: int, v_rms: float) -> Floats:
        """As `emg`, but it swells first where a sudden one may turn a wrist."""
        if not self.is_gentle:
            return self.emg(way, v_rms)
        swell = Gesture.swelling(way, min(v_rms, self.most_v_rms))
        return swell.of_emg(swell.swell_s + self.try_s)

    def full_v_rms(self, threshold_v_rms: float) -> float:
        return min(FULL_DRIVE * threshold_v_rms, self.most_v_rms)

    def push(self, way: int, seconds: float | None = None, tail_s: float | None = None) -> Floats:
        gesture = self.gestures[way]
        frames = self.play(gesture.lasting(seconds or self.pulse_s), tail_s)
        has_stayed = self.stays_s and self.returns_s is None
        if way == CLOSE and has_stayed and not (seconds or self.has_run):
            self._run_since_grip_s = 0.0  # It was closed already.
        return frames[steps_in(gesture.unheeded_s) :]

    def shove(self, way: int) -> Floats:
        """A push whose response is not measured, so it does not wait for a quiet room."""
        return self._capture(self.gestures[way].lasting(self.pulse_s), self._tail_s)

    def shove_to_the_end(self, contacts_v: Floats, most_shoves: int) -> None:
        for _ in range(most_shoves):
            if self._has_arrived(self._capture(contacts_v, self._tail_s)):
                return

    def home(self, way: int, travel_s: float) -> None:
        """Take the hand to that end from anywhere. Opening an open hand could change its grip."""
        if self.returns_s is not None or self._run_since_grip_s:
            back_s = self._run_since_grip_s * self._closing_per_opening
            away_s = min(travel_s, back_s + _TO_GRIP_S)
            closing_v = self.gestures[CLOSE].lasting(self.pulse_s)
            self.shove_to_the_end(closing_v, 1 + int(away_s / PULSE_S))
            self._run_since_grip_s = 0.0 if self.returns_s is None else math.inf
        if way == OPEN:
            self.push(OPEN, travel_s + self.start_s + LEAD_S)

    def time_the_return_s(self) -> float:
        """Lets the hand go back, and returns about how long that took."""
        self.make_room(OPEN)
        return max(self._run_ended_s - self._signal_ended_s - (self.returns_s or 0.0), 0.0)

    def note_travels(self, travels_s: Sequence[float]) -> None:
        """A slow way makes little room for a fast one, so it is shoved more often."""
        self.shortest_travel_s = min(travels_s)
        shares = [travels_s[way] / travels_s[1 - way] for way in WAYS]
        self._closing_per_opening = max(shares[CLOSE], 1.0)
        self._shoves = [min(max(round(1 / share), 1), MOST_SHOVES) for share in shares]
        freed_s = [PULSE_S * self._shoves[way] * shares[way] for way in WAYS]
        self.frees_s = _SURELY_FREED * min(*freed_s, *travels_s)

    def wait_out_a_stall(self) -> None:
        """A hand that has closed by itself stalls unheard, and may ignore a signal meanwhile."""
        self._wait_for_quiet()
        left_s = self._run_ended_s + _CUT_OFF_S - self.elapsed_s
        if left_s > 0 and not self.sensor.is_private:
            self.listen(left_s)

    def allow_for_a_slow_way(self, way: int) -> None:
        """The other way may be so slow that one shove leaves this one too little room."""
        self._shoves[way] = MOST_SHOVES
        self.forget_room()

    def forget_room(self) -> None:
        self._free_travel_s = [0.0, 0.0]

    def make_room(self, way: int) -> None:
        """Leave the hand at rest, and free to move that way."""
        if self._free_travel_s[way] > 0:
            return
        if way == OPEN and self.ready_to_open:
            self._free_travel_s[way] = self.ready_to_open()
            return
        if self.returns_s is None:
            for _ in range(self._shoves[way]):
                self.shove(1 - way)
        else:
            self._let_it_return(self.returns_s)
        self._free_travel_s[way] = self.frees_s

    def _let_it_return(self, after_s: float) -> None:
        began_s, has_left = self.elapsed_s, self.has_run
        left_s = self._signal_ended_s + max(after_s, self.settle_s) - self.elapsed_s
        self.listen(max(left_s, 0.0) + LEAD_S)
        if has_left and not self.has_run and after_s:
            self.listen(_LATER_RELEASE_S)
        self._wait_for_quiet(_LONGEST_RETURN_S)
        # Once it has been seen to go back, it stays.
        self.stays_s = math.inf if self._run_ended_s > began_s + LEAD_S else 0.0
        if self.gestures[OPEN].channel == self.gestures[CLOSE].channel:  # It goes to an end stop.
            self.wait_out_a_stall()

    def to_and_fro(
        self, stimuli_v: Sequence[Floats], is_enough: Callable[[list[Floats]], bool]
    ) -> list[list[Floats]]:
        """The tries of a stimulus for each way, by turns, so that each makes room for the next."""
        heard: list[list[Floats]] = [[] for _ in stimuli_v]
        if self.ready_to_open:  # Freeing a grip has used an unknown part of the room.
            self.forget_room()
        for _ in range(self.sensor.most_repeats):
            for way, contacts_v in enumerate(stimuli_v):
                self.make_room(way)
                gaps, frames = self.gaps, self.play(contacts_v, self.settle_s)
                heard[way] += [frames] * (self.gaps == gaps)
                is_freed = self._shoves[1 - way] == 1 and (way == OPEN or not self.ready_to_open)
                if self.returns_s is None and is_freed:
                    self._free_travel_s[1 - way] = self.frees_s
            if all(map(is_enough, heard)):
                break
        return heard

    def answer(self, way: int, contacts_v: Floats) -> float:
        """The track's peak for a stimulus, with room to move that way; 0 for no movement."""
        tries, stays_until_s, signal_s = list[Floats](), 0.0, len(contacts_v) / RATE_HZ

        def is_plain() -> bool:
            """Whether it shows a run that was neither a voice nor the hand going back."""
            track, sensor = self.steady(tries), self.sensor
            is_fast = sensor.amplitude(track / self.full_level) > 1 / 4
            is_alone = self.is_undisturbed and track[: steps_in(LEAD_S)].max() <= sensor.limit
            has_run = longest_s(is_fast) > _PLAIN_RUN_S
            return bool(has_run and is_alone and self.elapsed_s < stays_until_s)

        def attempt() -> Floats:
            nonlocal stays_until_s
            self.make_room(way)
            free_s, stays_until_s = self._free_travel_s[way], self._run_ended_s + self.stays_s
            tries.append(self.play(contacts_v, self.start_s + 2 * LEAD_S))
            used_s = self.moved_s(self.steady(tries))
            if used_s > self.frees_s / 2:  # In the others it may have met an end.
                used_s = self.moved_s(self.steady(tries[-1:]))
            # A run that stops before its signal does may have met the end.
            has_stopped = self.steady(tries[-1:])[steps_in(LEAD_S + signal_s)] <= self.sensor.limit
            is_unknown = self.returns_s is not None or math.isinf(self.shortest_travel_s)
            is_in_doubt = has_stopped or is_unknown
            is_used_up = used_s > 0 and is_in_doubt
            self._free_travel_s[way] = 0.0 if is_used_up else free_s - used_s
            return tries[-1]

        window = during(self.start_s / 4, signal_s + self.start_s + 0.1)
        heard = self._repeated(attempt, window, is_plain)
        peak = float(self.steady(heard)[window].max()) if heard else 0.0
        if peak > FAINTEST * self.full_level:
            return peak
        self.sensor.note_rest(np.concatenate(tries))
        return 0.0
