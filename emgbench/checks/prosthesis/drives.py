"""Drives to and fro that lengthen, until each goes from one end stop to the other."""

import math
import statistics
from dataclasses import dataclass, field

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, NoAnswerError, ProsthesisDriver
from emgbench.checks.prosthesis.figures import Control
from emgbench.checks.prosthesis.first_movement import LATE_S
from emgbench.checks.prosthesis.listener import LEAD_S, during
from emgbench.checks.prosthesis.sensor import ECHO, LEAST_STEP, STEP_S, changed_for_s, smoothed
from emgbench.checks.prosthesis.stimuli import Gesture
from emgbench.checks.prosthesis.timing import Run, run_in, start_s

USUAL_TRAVEL_S = 2.1
"""A motor that runs for longer may be a wrist's, which would never arrive."""
GROWTH_S = 0.45  # Each drive is lengthened by this, which bounds how long the motor can stall.
CHOOSING_S = 0.15  # By this long after ON, a controller has decided that a rise is slow.
LEAST_STALL = 1.8
"""Times the running current, to be told from one that a glove has raised."""
EDGES_S = 0.04  # The motor's spin-up, and the smoothing of the track's two edges.
_LEAST_JUMP = 1.5  # Of the current, at a hard end stop.
_LEVEL_OFF_S = 0.2


class EndHiddenError(Exception):
    pass


def rise_s_of(gesture: Gesture) -> float:
    return CHOOSING_S / 2 * bool(gesture.swell_s)


@dataclass
class Drives:
    """The drives one way, of which the `whole` ones went from end to end."""

    hold_s: float
    heard: list[Floats] = field(default_factory=list)
    whole: list[Floats] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    arrived_s: float = math.inf
    """When the last drive met the end stop, from wherever it began."""
    back_s: float = math.inf
    """How long a hand that leaves this end at once takes back to neutral."""
    running: Run | None = None
    """The last run that lasted for its whole drive."""

    @property
    def ends_s(self) -> list[float]:
        return [run.end_s for run in self.runs]

    def is_settled(self, driver: ProsthesisDriver) -> bool:
        """A long run takes much time, so one will do where nothing can have disturbed it."""
        is_long = self.hold_s >= USUAL_TRAVEL_S
        may_stop = driver.is_hurried or (is_long and driver.is_undisturbed)
        return _is_settled(self.ends_s) or (may_stop and len(self.runs) > (not is_long))

    def note(self, driver: ProsthesisDriver, frames: Floats, whole: Run | None) -> None:
        self.heard.append(frames)
        driver.start_s = start_s(driver, self.heard) or driver.start_s
        if whole:
            self.runs.append(whole)
            self.whole.append(frames)
            self.hold_s = min(self.hold_s, _levelled_off_s(whole) + LEAD_S)
        # So far the motor may have been heard only at part speed.
        if not driver.sensor.is_private and self.heard[1:] and (run := run_in(driver, self.heard)):
            running = driver.steady(self.heard)[during(run.start_s, run.end_s)]
            driver.full_level = max(driver.full_level, float(np.median(running)))

    def note_the_end(self, driver: ProsthesisDriver, arrival: Run | None) -> None:
        self.arrived_s = max(arrival.end_s, arrival.top_s[0]) if arrival else math.inf
        if arrival and driver.leaves_at_once:
            self.back_s = min(self.back_s, driver.time_the_return_s())

    def speeds(self, driver: ProsthesisDriver) -> Floats:
        """Through the run, in the sensor's own measure."""
        run = self.agreed(driver)
        tries = [driver.sensor.speed(each)[during(run.start_s, run.end_s)] for each in self.whole]
        length = min(map(len, tries))
        return np.asarray(np.min([smoothed(each[:length], 0.03) for each in tries], axis=0))

    def stall_s(self, driver: ProsthesisDriver) -> float:
        """For how long the run ends in another sound, in all its tries."""
        run = self.agreed(driver)
        tries = [each[during(run.start_s + 2 * CHOOSING_S, run.end_s)] for each in self.whole]
        return changed_for_s(np.min([each[: min(map(len, tries))] for each in tries], axis=0))

    def gripping_s(self, driver: ProsthesisDriver) -> float:
        """For how long after the run a current goes on rising. The hand may still be moving."""
        end_s = self.agreed(driver).end_s
        track = driver.steady(self.whole)[during(end_s, self.hold_s + 2 * GROWTH_S)]
        return max(STEP_S * int(np.argmax(track > track.max() / LEAST_STEP)) - 2 * EDGES_S, 0.0)

    def check_for_a_clip(self, driver: ProsthesisDriver, run: Run, *, has_arrived: bool) -> None:
        sensor = driver.sensor
        has_stalled = has_arrived or stays_at_an_end(driver) or self.hold_s > USUAL_TRAVEL_S
        if ((has_arrived or sensor.is_pinned) and ends_in_the_clip(driver, run)) or (
            has_stalled and sensor.hides_a_stall(run.level)
        ):
            raise EndHiddenError

    def grow(self, driver: ProsthesisDriver, other: "Drives", run: Run) -> None:
        """A voice that outlasts a drive may have hidden its arrival, so it then grows by less."""
        self.running = run
        is_doubtful = driver.returns_s is None and driver.last_level > ECHO * driver.full_level
        is_slow = self.hold_s > USUAL_TRAVEL_S and not (self.runs or other.runs)
        self.hold_s += GROWTH_S / (1 + (is_doubtful and not is_slow))
        if not (other.runs or driver.leaves_at_once or driver.control == Control.LEVEL):
            # Both ways take about as long, unless the other is seen to arrive sooner.
            other.hold_s = max(other.hold_s, min(self.hold_s, other.arrived_s + 1.5 * GROWTH_S))

    def agreed(self, driver: ProsthesisDriver) -> Run:
        level = min(run.level for run in self.runs)
        return Run(start_s(driver, self.heard) or 0.0, _agreed(self.ends_s), level)


def stays_at_an_end(driver: ProsthesisDriver) -> bool:
    """Whether a second push the same way finds the hand where the first left it."""
    return not (driver.leaves_at_once or driver.control == Control.ALTERNATING)


def lengthen(driver: ProsthesisDriver, longest_s: float, most_endless_s: float) -> list[Drives]:
    first_s, is_from_rest = driver.pulse_s + 0.1, driver.leaves_at_once
    drives = [Drives(first_s) for _ in range(2 - (driver.control == Control.AUTO_CLOSE))]
    way, is_at_end, endless_s, misses = OPEN, is_from_rest, 0.0, 0
    earliest_end_s = driver.start_s + EDGES_S if driver.start_s > LATE_S else 0.0
    driver.shove(CLOSE)
    while not all(each.is_settled(driver) for each in drives):
        own, other = drives[way], drives[way - 1]
        if own.hold_s >= longest_s + bool(own.runs or other.runs) or endless_s > most_endless_s:
            break
        if is_from_rest:
            driver.make_room(way)
        gaps, frames = driver.gaps, driver.push(way, own.hold_s)
        run = _lasting_run(driver, way, frames)
        driven_s = min(own.hold_s, len(frames) * STEP_S - LEAD_S - EDGES_S / 2)
        # A sound that has ended before the motor can start is a voice.
        is_motor = run is not None and (driver.is_undisturbed or run.end_s > earliest_end_s)
        has_arrived = run is not None and is_motor and _has_arrived(run, driven_s)
        if is_motor and driver.gaps == gaps:
            own.note(driver, frames, run if has_arrived and is_at_end else None)
        own.note_the_end(driver, run if has_arrived else None)
        if run is None:  # It had room, so now it is not known where the hand is.
            if (misses := misses + 1) > 1:
                raise NoAnswerError
            own.hold_s = other.hold_s = first_s
        elif not is_at_end and stalled_at_once(driver, run, other.running):
            has_arrived, own.arrived_s = True, run.start_s + CHOOSING_S
        else:
            own.check_for_a_clip(driver, run, has_arrived=has_arrived)
            if not has_arrived:
                own.grow(driver, other, run)
        endless_s = 0.0 if has_arrived else endless_s + len(frames) * STEP_S - driver.settle_s
        way, is_at_end = (way + 1) % len(drives), has_arrived or is_from_rest
    if way == CLOSE and drives[CLOSE].runs:
        driver.push(CLOSE, drives[CLOSE].hold_s)
    return drives


def _has_arrived(run: Run, driven_s: float) -> bool:
    """A current that climbs until its drive ends may be a glove's load. A stall's levels off."""
    is_gradual = run.has_stalled and run.end_level < _LEAST_JUMP * run.last_level
    left_s = run.top_s[1]
    is_climbing = is_gradual and left_s > driven_s and left_s < _levelled_off_s(run)
    return run.end_s < driven_s and not is_climbing


def _levelled_off_s(run: Run) -> float:
    """When a current has surely stopped climbing. A slower climb takes longer to show that."""
    climb_s = max(run.top_s[0] - run.end_s, 0.0)
    return run.end_s + 1.5 * climb_s + _LEVEL_OFF_S


def _lasting_run(driver: ProsthesisDriver, way: int, frames: Floats) -> Run | None:
    """None for a twitch, which is over before its level is taken."""
    run = run_in(driver, [frames], rise_s_of(driver.gestures[way]))
    return None if run and driver.sensor.is_private and run.level <= driver.sensor.limit else run


def stalled_at_once(driver: ProsthesisDriver, run: Run, before: Run | None) -> bool:
    """A slow way leaves a fast one so little room that its level is taken in the stall."""
    is_far_above = before is not None and run.level > LEAST_STALL * before.level
    return is_far_above and driver.sensor.hides_a_stall(LEAST_STEP * run.level)


def ends_in_the_clip(driver: ProsthesisDriver, run: Run) -> bool:
    """An end stop is a step. A glove only lifts the current slowly, to where the sensor clips."""
    is_gradual = run.has_stalled and run.end_level < LEAST_STEP * run.last_level
    return is_gradual or driver.sensor.hides_a_stall(run.last_level)


def _is_settled(ends_s: list[float]) -> bool:
    return len(ends_s) >= 5 or (len(ends_s) >= 2 and sorted(ends_s)[1] < 1.05 * min(ends_s))


def _agreed(ends_s: list[float]) -> float:
    """Room noise can only lengthen a run, so the shortest runs are trusted."""
    return (
        statistics.mean(sorted(ends_s)[:2])
        if _is_settled(ends_s[:4])
        else sorted(ends_s)[len(ends_s) // 3]
    )
