"""The first half minute with a prosthesis: is it still at rest, and what makes it run?"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, ProsthesisDriver, UnclearError
from emgbench.checks.prosthesis.listener import LEAD_S, Try, during
from emgbench.checks.prosthesis.sensor import (
    MOST_WANDER,
    STEP_S,
    CurrentSensor,
    longest_s,
    smoothed,
    steps_in,
)
from emgbench.checks.prosthesis.stimuli import DOUBLING_S, Gesture
from emgbench.checks.prosthesis.stuck import Stuck, check_its_supply
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault

RUNG = 3.0
"""Each swell that goes unanswered is followed by one this many times as strong."""
FIRST_RUNG_V_RMS = 30e-6
SWELL_PULSE_S = 0.65
LONGEST_SETTLE_S = 1.4
_LISTEN_S, _STARTING_S = 4.0, 1.5
_TO_COME_TO_REST_S = 6.0
_LONG_PULSE_S = 1.0  # For a controller that ignores short signals.
_USUAL_DELAY_S = 0.12
_TIMELY_S, LATE_S = 0.26, 0.34  # A swell that starts the motor late leaves it short of full speed.
MOST_SHIFTS = 3  # A slow controller is late at any level.


@dataclass(frozen=True)
class Onset:
    """How the hand answered a swell."""

    swell: Gesture
    start_s: float
    runs_on_s: float
    has_overshot: bool
    """Whether the controller is slow, so that the swell had risen far by the time it answered."""

    @property
    def guess_v_rms(self) -> float:
        """The threshold, within a factor of two."""
        if self.has_overshot:
            return self.swell.from_v_rms
        return float(self.swell.level_at(np.array(self.start_s - _USUAL_DELAY_S)))


def listen_at_rest(driver: ProsthesisDriver) -> Floats:
    first = driver.listen(_LISTEN_S)
    rest = first[steps_in(_STARTING_S) :]
    while not driver.sensor.has_a_lull(rest) and driver.elapsed_s < 2 * _LISTEN_S:
        rest = np.concatenate([rest, driver.listen(_STARTING_S)])
    driver.sensor.note_rest(rest)
    return first


def ran_unasked(driver: ProsthesisDriver, rest: Floats) -> bool:
    """Only a current can tell, since a sound that does not repeat may be the room's."""
    track = smoothed(driver.sensor.track(rest[steps_in(0.8) :]))
    is_running = track > max(0.15 * driver.full_level, driver.sensor.noise_limit)
    return driver.sensor.is_private and bool(np.mean(is_running) > 0.03)


def runs(driver: ProsthesisDriver, heard: list[Floats], other: Sequence[Floats] = ()) -> bool:
    """Whether the motor clearly ran in every one of these pushes. In `other`, it has."""
    sensor = driver.sensor
    if isinstance(sensor, CurrentSensor) and sensor.falls_below_idle(heard[-1]):
        later = driver.listen(_TO_COME_TO_REST_S)[-steps_in(_STARTING_S) :]
        check_its_supply(driver)
        if sensor.drop_in(later) >= sensor.drop_in(heard[-1]) / 2:
            sensor.forget_rest()  # It was on its way to neutral, or closing by itself.
            sensor.note_rest(later)
            return False
        if sensor.falls_to_nothing(heard[-1]):
            raise Stuck(Fault.MOVES_AT_REST, words.DRAWS_AT_REST())
        sensor.may_be_reversed = True
    window = during(0.1, driver.pulse_s + 0.6)
    track, ends = driver.steady(heard), steps_in(LEAD_S / 2)
    # An idle current drifts, and a microphone's filter lifts the floor. Neither starts or ends.
    floor = track.min() if sensor.is_private else min(track[:ends].max(), track[-ends:].max())
    if other[1:] and not sensor.is_private:
        floor = max(floor, MOST_WANDER * float(driver.steady(other).max()) / 3)
    if np.sum(track[window] > sensor.clear + 3 * max(floor, 0)) >= steps_in(0.14):
        return True
    if isinstance(sensor, CurrentSensor) and sensor.is_unpowered(heard[-1][-ends:]):
        check_its_supply(driver)  # Before a dead arm's current is learnt as its rest.
    sensor.note_rest(heard[-1])
    return False


def wake(driver: ProsthesisDriver) -> tuple[list[Onset], list[int]]:
    """How each electrode runs the hand, or nothing unless both do; and how often each answered.

    Swells of growing size work the hand of any two-site controller, and never its wrist.
    """
    onsets, answers = _wake(driver)
    if onsets and abs(onsets[OPEN].start_s - onsets[CLOSE].start_s) > LATE_S:
        # One controller works both ways, so the early answer may have been the hand going back.
        driver.settle_s = LONGEST_SETTLE_S
        return _wake(driver)
    return onsets, answers


def _wake(driver: ProsthesisDriver) -> tuple[list[Onset], list[int]]:
    answers = [0, 0]
    for pulse_s, first_v in ((SWELL_PULSE_S, FIRST_RUNG_V_RMS), (_LONG_PULSE_S, driver.most_v_rms)):
        if not any(answers):
            driver.pulse_s = pulse_s
            if heard := _climb(driver, first_v, answers):
                return learn_motor(driver, heard), answers
    driver.pulse_s = SWELL_PULSE_S
    return [], answers


def _climb(driver: ProsthesisDriver, first_v_rms: float, answers: list[int]) -> list[list[Floats]]:
    """Each way climbs until it answers in good time. Closing starts a rung ahead, because opening
    an open hand can change its grip."""
    levels_v, heard = [first_v_rms, first_v_rms], [list[Floats](), list[Floats]()]
    misses_at_top, shifts, has_repeated = [0, 0], [0, 0], [False, False]
    for way in itertools.chain([CLOSE], itertools.cycle([CLOSE, OPEN])):
        if all(map(driver.is_sure, heard)):
            break
        other = 1 - way
        levels_v[way] = min(levels_v[way], driver.most_v_rms)
        driver.gestures[way] = Gesture.swelling(way, levels_v[way])
        heard[way].append(_push_from_rest(driver, way))
        if runs(driver, heard[way], heard[other]):
            answers[way] += 1
            has_repeated[way] = len(heard[way]) > 1
            if answers[way] == 1 and not (answers[other] or misses_at_top[way]):
                levels_v[other] = min(levels_v[other], levels_v[way])  # It may be at its end.
                misses_at_top[other] = 0
            is_ahead = levels_v[way] > levels_v[other]
            shift = shift_of(driver, heard[way], heard[other] if is_ahead else [])
            if shifts[way] < MOST_SHIFTS and shift != 1:
                levels_v[way], shifts[way], heard[way] = shift * levels_v[way], shifts[way] + 1, []
            continue
        if 0 < answers[way] <= 2 - driver.sensor.is_private:  # That may have been a voice.
            answers[way], shifts[way], has_repeated[way] = 0, 0, False
        misses_at_top[way] += levels_v[way] >= driver.most_v_rms
        # It may be at its end, and then waits for the other way, unless that waits too.
        has_room = bool(heard[other] or misses_at_top[other] or has_repeated[other])
        if misses_at_top[way] > 1 and (answers[other] > 1 or misses_at_top[other]):
            return []
        levels_v[way], heard[way] = (
            levels_v[way] * (RUNG if has_room or not has_repeated[way] else 1),
            [],
        )
    return heard


def _push_from_rest(driver: ProsthesisDriver, way: int) -> Floats:
    if driver.returns_s is not None:
        driver.make_room(way)
    return driver.push(way, tail_s=driver.settle_s)


def shift_of(driver: ProsthesisDriver, heard: list[Floats], weaker: list[Floats]) -> float:
    """The factor that makes a swell start the motor in good time. `weaker` is the other way's."""
    start_s = onset_s(driver, heard)
    if heard[1:] and weaker and start_s < min(DOUBLING_S, onset_s(driver, weaker) - DOUBLING_S / 2):
        return 1 / RUNG  # It climbed while the hand was at its end, and may now turn a wrist.
    running_s = longest_s(driver.running(heard))  # A later return is no part of the run.
    if start_s < LATE_S or (running_s > driver.pulse_s and start_s < driver.pulse_s):
        return 1.0
    return min(math.exp2((start_s - _TIMELY_S) / DOUBLING_S), RUNG)


def learn_motor(driver: ProsthesisDriver, heard: list[list[Floats]]) -> list[Onset]:
    """Learns the motor's level at speed, and how long the hand takes to start and to stop."""
    sensor = driver.sensor
    louder = max(heard, key=lambda tries: float(driver.steady(tries).sum()))
    track = driver.steady(louder)
    running = track >= np.quantile(track[track >= 0.2 * track.max()], 0.3)
    sensor.note_motor(np.min([smoothed(frames, 0.03)[running] for frames in louder], axis=0))
    if sensor.is_drowned:
        raise UnclearError(words.FLOOR_MOVES())
    driver.full_level = max(
        float(np.quantile(driver.steady(louder)[running], 0.3)), 2 * sensor.limit
    )
    driver.note_standby(*driver.tries)
    is_slow = min(onset_s(driver, each) for each in heard) > LATE_S + DOUBLING_S / 2
    onsets = [
        Onset(swell, onset_s(driver, each), runs_on_s(driver, each, driver.pulse_s), is_slow)
        for swell, each in zip(driver.gestures[-len(heard) :], heard, strict=True)
    ]
    driver.start_s, stop_s = min(o.start_s for o in onsets), min(o.runs_on_s for o in onsets)
    driver.settle_s = float(np.clip(stop_s + 0.3, 0.3 + driver.start_s, LONGEST_SETTLE_S))
    return onsets


def is_borne_out(driver: ProsthesisDriver, onset: Onset, tries: list[Try]) -> bool:
    """Whether the last of these tries of its swell start the motor as it did."""
    heard = [each.frames for each in tries if each.channel == onset.swell.channel][-2:]
    if not heard:
        return True
    is_as_soon = abs(onset_s(driver, heard) - onset.start_s) < DOUBLING_S / 2
    return is_as_soon and bool(driver.running(heard).any())


def onset_s(driver: ProsthesisDriver, heard: list[Floats]) -> float:
    start = int(np.argmax(driver.steady(heard) > 2 * driver.sensor.limit))
    return max(start * STEP_S - LEAD_S, 0.0)


def runs_on_s(driver: ProsthesisDriver, heard: list[Floats], pulse_s: float) -> float:
    """The time from the end of a pulse until the motor stops."""
    track = driver.steady(heard)[steps_in(LEAD_S + pulse_s) :]
    return int(np.argmax(np.append(track <= driver.sensor.limit, True))) * STEP_S
