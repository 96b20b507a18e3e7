"""Whether a sensor hides the end stops, and the longest that the travel can then be."""

import statistics
from dataclasses import replace

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, NoAnswerError, ProsthesisDriver
from emgbench.checks.prosthesis.drives import (
    CHOOSING_S,
    EDGES_S,
    GROWTH_S,
    USUAL_TRAVEL_S,
    Drives,
    rise_s_of,
    stays_at_an_end,
)
from emgbench.checks.prosthesis.listener import LEAD_S, during
from emgbench.checks.prosthesis.sensor import STEP_S, changed_for_s
from emgbench.checks.prosthesis.timing import Run, run_in

PULSES_PAST_THE_LIMIT = 9
_LAST_S, _AT_SPEED_S = 0.09, 0.11
_LEAST_KEPT = 0.7  # In power. The noise of a steady motor's gears scatters by less.
_LEAST_STEADY_S = 0.18  # A soft start that a filter fades makes a briefer hump.
_TO_SEE_A_FADE_S = 0.35  # In a shorter run, the early sound and the late one overlap.


def _kept(driver: ProsthesisDriver, run: Run, tries: list[Floats]) -> float:
    """The run's level just before its end, as a share of the most that it held."""
    track = driver.steady(tries)
    most = np.quantile(track[during(run.start_s, run.end_s)], 0.75)  # Voices lift its very top.
    last = track[during(run.end_s - EDGES_S - _LAST_S, run.end_s - EDGES_S)].mean()
    return float(last / max(most, driver.sensor.limit))


def _steady_s(driver: ProsthesisDriver, run: Run, tries: list[Floats]) -> float:
    """For how long the run is about at its loudest."""
    track = driver.steady(tries)[during(run.start_s, run.end_s)]
    top = min(float(track.max()), run.level / _LEAST_KEPT)  # Anything louder is a voice.
    return STEP_S * int(np.sum(track > _LEAST_KEPT * top))


def _goes_on(driver: ProsthesisDriver, run: Run, tries: list[Floats]) -> bool:
    """Whether the same sound outlasts the run's end, nearly as loud. That was only a dip in it."""
    span_s = 2 * CHOOSING_S
    before, after = (
        during(max(run.end_s - span_s, 0), run.end_s),
        during(run.end_s, run.end_s + span_s),
    )
    track = driver.steady(tries)
    frames = np.min([each[: len(track)] for each in tries], axis=0)
    is_loud = np.median(track[after]) > np.median(track[before]) / 2
    return bool(is_loud and not changed_for_s(frames[before.start : after.stop]))


def fades(driver: ProsthesisDriver, drives: list[Drives]) -> bool:
    """A motor is loud until it stops, and then the hand is at its end. A filtered sound dies
    away, or the hand runs on at the next push."""
    # Talk can only lengthen a run, so the motor is surely heard until the shortest ends.
    runs = [replace(each.agreed(driver), end_s=min(each.ends_s)) for each in drives]
    heard = [each.whole for each in drives]
    if driver.sensor.is_filtered or any(run.length_s < EDGES_S for run in runs):
        return True
    pairs = list(zip(runs, heard, strict=True))
    # One way may be too quick to fade, but among voices one run's end may be a voice's.
    worst = min if driver.is_undisturbed else statistics.mean
    if worst([_kept(driver, *each) for each in pairs]) < _LEAST_KEPT:
        return True
    if any(_goes_on(driver, *each) for each in pairs):
        return True
    if max(_steady_s(driver, *each) for each in pairs) < _LEAST_STEADY_S:
        return True
    if not stays_at_an_end(driver):
        after = during(runs[OPEN].end_s + CHOOSING_S / 2, runs[OPEN].end_s + CHOOSING_S)
        is_too_brief = runs[OPEN].length_s < _TO_SEE_A_FADE_S
        return is_too_brief and driver.steady(heard[OPEN])[after].mean() > 2 * driver.sensor.limit
    return _runs_on(driver, runs, heard[CLOSE])


def _runs_on(driver: ProsthesisDriver, runs: list[Run], closings: list[Floats]) -> bool:
    """Whether a hand that seemed closed runs again at the next push."""

    def push_on() -> Floats:
        if pushes or is_brief:  # Further open than it is closed again, if those ends were false.
            driver.push(OPEN, runs[OPEN].end_s + GROWTH_S)
            driver.push(CLOSE, runs[CLOSE].end_s + LEAD_S)
        pushes.append(driver.push(CLOSE))
        return pushes[-1]

    is_brief = min(run.length_s for run in runs) < GROWTH_S
    pushes, window = list[Floats](), _first_at_speed(driver, runs[CLOSE], closings)
    for _ in range(1 + is_brief):
        if driver.level_of(push_on, window, runs[CLOSE].level):
            return True
        # A fainter sound is a stall's hum, unless a voice has just turned the microphone down.
        if driver.is_undisturbed or driver.steady(pushes[-1:])[window].min() <= driver.sensor.limit:
            break
    return False


def _first_at_speed(driver: ProsthesisDriver, closing: Run, tries: list[Floats]) -> slice:
    """The moment after a soft start, and before a filter has faded the sound."""
    track = driver.steady(tries)[during(closing.start_s, closing.end_s)]
    ramp_s = STEP_S * int(np.argmax(track > closing.level / 2))
    start_s = closing.start_s + max(ramp_s, EDGES_S + 2 * rise_s_of(driver.gestures[CLOSE]))
    return during(start_s, start_s + _AT_SPEED_S)


def bounded(driver: ProsthesisDriver) -> list[Estimate | None]:
    """Counts the pulses that take the hand from end to end. It ends closed.

    A voice, or a stall that hums, adds to the count, so it gives only the longest that the travel
    can be. That stands for the travel, and must pass.
    """
    times_s: list[Estimate | None] = [None, None]
    if not (stays_at_an_end(driver) and _pulses_to_end(driver, CLOSE, driver.pulse_s)):
        return times_s
    first_s = driver.pulse_s
    for way in (OPEN, CLOSE) * (2 - driver.sensor.is_private):
        if not (found := _pulses_to_end(driver, way, first_s)):
            break
        most_s, before_last_s = found
        if not most_s:  # It never left the end that it was at.
            raise NoAnswerError
        times_s[way] = Estimate(most_s, 0.0, most_s)
        first_s = max(driver.pulse_s, before_last_s + GROWTH_S / 2)
        if way == CLOSE and most_s < USUAL_TRAVEL_S:
            break
    return times_s


def _pulses_to_end(
    driver: ProsthesisDriver, way: int, first_s: float
) -> tuple[float, float] | None:
    """The longest that the motor can have run, and how long it was driven before its last run.

    A sound shows each start, until there is none. A clipped current shows only the cut-off.
    """
    sensor, most_s, driven_s = driver.sensor, 0.0, list[float]()
    clipped = sensor.ceiling
    pulse_s = driver.pulse_s + LEAD_S * sensor.is_private  # So that a late cut-off shows too.
    for hold_s in [first_s] + [pulse_s] * PULSES_PAST_THE_LIMIT:
        heard = [driver.push(way, hold_s)]
        if sensor.is_private:
            run = run_in(driver, heard, rise_s_of(driver.gestures[way]))
            on_s = np.sum(driver.least(heard) > sensor.limit) * STEP_S
            most_s += float(on_s)
            if (
                not run
                or not sensor.hides_a_stall(clipped)
                or run.start_s + on_s < hold_s + EDGES_S / 2
            ):
                return most_s, 0.0
        elif driver.steady(heard)[during(0, driver.start_s + 0.35)].max() < sensor.clear:
            return most_s, sum(driven_s[:-1])
        else:
            driven_s.append(hold_s - CHOOSING_S)
            most_s += hold_s + driver.settle_s - driver.start_s - 2 * LEAD_S
    return None
