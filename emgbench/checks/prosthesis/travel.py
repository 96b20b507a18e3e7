"""How long the hand takes from end to end, or between which times if the sensor hides that."""

import math
from dataclasses import dataclass, replace

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis.driver import (
    CLOSE,
    OPEN,
    PULSE_S,
    WAYS,
    NoAnswerError,
    ProsthesisDriver,
    UnclearError,
)
from emgbench.checks.prosthesis.drives import (
    CHOOSING_S,
    EDGES_S,
    GROWTH_S,
    USUAL_TRAVEL_S,
    Drives,
    EndHiddenError,
    ends_in_the_clip,
    lengthen,
    rise_s_of,
    stalled_at_once,
    stays_at_an_end,
)
from emgbench.checks.prosthesis.figures import Control
from emgbench.checks.prosthesis.first_movement import Onset, onset_s
from emgbench.checks.prosthesis.hidden_ends import PULSES_PAST_THE_LIMIT, bounded, fades
from emgbench.checks.prosthesis.listener import LEAD_S, during
from emgbench.checks.prosthesis.sensor import STEP_S, steps_in, stretches_s
from emgbench.checks.prosthesis.stimuli import DOUBLING_S, Gesture
from emgbench.checks.prosthesis.timing import Run, lightest_run, run_in
from emgbench.checks.wording import prosthesis as words

SHORTEST_TRAVEL_S, LONGEST_TRAVEL_S = 0.25, 4.5
"""The fastest hands that are sold take 0.3 s."""
_LONGEST_SPIN_S = 5.0  # In all, for a motor that meets no end stop.
_USUAL_LOSS_S = CHOOSING_S / 3  # Till then, a hand's speed is a third of full or more.
_ONSET_DOUBT_S = 0.08  # An envelope lags a swell by about its smoothing.
_MOST_GRIP_DOUBLINGS = 2  # A grip is freed by HIGH, which is about three times ON.
_PULSES_OF_A_SOUND_TRAVEL = 4
_LOAD_SHARE = 0.03  # By which one run differs from the next.
_UNEVEN = 0.12  # A hand opens faster or slower than it closes, by about this share.


@dataclass(frozen=True)
class Travels:
    times_s: list[Estimate | None]
    is_hidden: bool = False
    """Set if the sensor did not show the end stops, so that the times are only bounded."""

    @property
    def longest_s(self) -> list[float]:
        """For driving the hand to an end."""
        return [min(each.most if each else math.inf, LONGEST_TRAVEL_S) for each in self.times_s]


def gently(driver: ProsthesisDriver, onset: Onset, full_v_rms: float) -> Gesture:
    """The swell until the controller has chosen the hand, and then full drive."""
    on_s = max(onset.start_s - driver.start_s, 0.0)
    swell_s = on_s + CHOOSING_S + _ONSET_DOUBT_S
    return replace(onset.swell, v_rms=full_v_rms, swell_s=swell_s, unheeded_s=on_s)


def find_travels(driver: ProsthesisDriver, onsets: list[Onset]) -> Travels:
    """If steps reach no end stop, the gestures become the swells of `onsets`."""
    is_hidden, bounds = False, None
    if onsets:
        try:
            if all(times_s := _timed(driver, USUAL_TRAVEL_S, _LONGEST_SPIN_S)):
                return Travels(times_s)
        except (EndHiddenError, NoAnswerError) as error:
            is_hidden = isinstance(error, EndHiddenError) and not driver.sensor.is_private
        pairs = zip(onsets, driver.gestures, strict=True)
        driver.gestures = [gently(driver, onset, step.v_rms) for onset, step in pairs]
        if stays_at_an_end(driver):
            _check_it_arrives(driver, CLOSE)
            _allow_for_a_grip(driver, onsets[OPEN])
    # A current that has never risen may be clipped, or the motor may not have stalled yet.
    for _ in range(0 if is_hidden else 1 + driver.sensor.is_private):
        try:
            times_s = _timed(driver, LONGEST_TRAVEL_S + 1)
            if not any(times_s):
                _check_it_arrives(driver, OPEN)
                if _arrives(driver, CLOSE, _PULSES_OF_A_SOUND_TRAVEL):  # Those turned a wrist.
                    raise UnclearError(words.NO_END_STOP())
            return Travels([each or Estimate.at_least(LONGEST_TRAVEL_S) for each in times_s])
        except EndHiddenError:
            bounds = bounds or bounded(driver)
    driver.has_faded = not driver.sensor.is_private
    return Travels(bounds or bounded(driver), is_hidden=True)


def _allow_for_a_grip(driver: ProsthesisDriver, onset: Onset) -> None:
    """A hand in a grip may heed a swell later, and the rise to full drive must wait for that."""
    full_v, swell = driver.gestures[OPEN].v_rms, onset.swell
    longer = replace(swell, v_rms=full_v, swell_s=swell.swell_s + _MOST_GRIP_DOUBLINGS * DOUBLING_S)
    driver.shove(CLOSE)
    gripped_s = onset_s(driver, [driver.play(longer.lasting(longer.swell_s))])
    driver.gestures[OPEN] = gently(
        driver, replace(onset, start_s=max(onset.start_s, gripped_s)), full_v
    )


def _check_it_arrives(driver: ProsthesisDriver, way: int) -> None:
    """However slow a hand is, it gets to an end. A wrist, or a drive that slips, does not."""
    if driver.sensor.is_pinned and not stays_at_an_end(driver):
        raise EndHiddenError
    back = run_in(driver, [driver.shove(1 - way)], rise_s_of(driver.gestures[1 - way]))
    if not _arrives(driver, way, PULSES_PAST_THE_LIMIT * stays_at_an_end(driver), back):
        raise UnclearError(words.NO_END_STOP())


def _arrives(driver: ProsthesisDriver, way: int, pulses: int, back: Run | None = None) -> bool:
    hold_s, levels = driver.pulse_s + driver.start_s, list[float]()
    for _ in range(pulses):
        run = run_in(driver, [driver.push(way, hold_s)], rise_s_of(driver.gestures[way]))
        if not run or run.end_s < hold_s or run.level <= driver.sensor.limit:
            return True
        is_clipped = driver.sensor.is_pinned and driver.sensor.hides_a_stall(run.level)
        if is_clipped or stalled_at_once(driver, run, back):
            return True
        levels.append(run.level)
        if driver.sensor.is_private and run.level > driver.sensor.run_range(levels[0])[1]:
            return True
    return False


def _timed(
    driver: ProsthesisDriver, longest_s: float, most_endless_s: float = math.inf
) -> list[Estimate | None]:
    drives = lengthen(driver, longest_s, most_endless_s)
    if not all(each.runs for each in drives):
        is_still_there = (
            min(each.arrived_s for each in drives) < driver.start_s + 2 * SHORTEST_TRAVEL_S
        )
        if is_still_there and longest_s > LONGEST_TRAVEL_S and stays_at_an_end(driver):
            raise UnclearError(words.NO_END_STOP())  # Whatever ran so long did not move the hand.
        return [None, None]
    if not driver.sensor.is_private:
        _leave_out_a_hum(driver, drives)
    runs = [each.agreed(driver) for each in drives]
    driver.full_level = runs[OPEN].level
    if not driver.sensor.is_private and fades(driver, drives):
        raise EndHiddenError
    if driver.sensor.is_private and _cuts_out(driver, drives[OPEN]):
        raise UnclearError(words.CUTS_OUT())
    if driver.sensor.is_private and _has_come_back(driver, runs[-1]):
        driver.expect_return(0.0)
        return _timed(driver, longest_s, most_endless_s)
    times_s = [_at_full_speed(driver, way, drives) for way in range(len(drives))]
    if not driver.leaves_at_once and min(each.value for each in times_s) < SHORTEST_TRAVEL_S:
        raise EndHiddenError  # Those were not its ends.
    if driver.control == Control.AUTO_CLOSE:
        return [times_s[OPEN], _way_back(driver, drives[OPEN].hold_s)]
    if driver.leaves_at_once:  # Each run began at neutral.
        return [_from_halves(way, times_s, [each.back_s for each in drives]) for way in WAYS]
    return [*times_s]


def _from_halves(way: int, halves_s: list[Estimate], backs_s: list[float]) -> Estimate:
    """Their sum, if both ways are as fast. The returns show whether they are.

    The way back from the other end is the missing part of this way, at some share of full speed.
    That share is the same for both returns, so their ratio is that of the missing parts.
    """
    own, other = halves_s[way], halves_s[1 - way]
    once = Estimate.around(-EDGES_S, 2 * EDGES_S)  # A whole run has one start, and one end.
    both = own.plus(other).plus(once).times(Estimate.around(1, _UNEVEN))
    ratio = (backs_s[1 - way] + EDGES_S) / (backs_s[way] + EDGES_S)
    missing_s = math.sqrt(own.value * other.value * ratio)
    by_returns = own.plus(Estimate.around(missing_s, _UNEVEN * missing_s)).plus(once)
    is_uneven = abs(by_returns.value - both.value) > 2 * EDGES_S + _UNEVEN / 2 * both.value
    ends_s = both.least, both.most, by_returns.least, by_returns.most, 2 * own.value - EDGES_S
    return Estimate.spanning(by_returns.value if is_uneven else both.value, *ends_s)


def _leave_out_a_hum(driver: ProsthesisDriver, drives: list[Drives]) -> None:
    """A stall that is as loud as a run has another pitch. Unlike a voice, it ends every run."""
    stalls_s = [each.stall_s(driver) if each.whole[1:] else 0.0 for each in drives]
    if all(stalls_s):
        for each, stall_s in zip(drives, stalls_s, strict=True):
            end_s = each.agreed(driver).end_s - stall_s
            each.runs = [replace(run, end_s=min(run.end_s, end_s)) for run in each.runs]


def _cuts_out(driver: ProsthesisDriver, opening: Drives) -> bool:
    """A current that ends with no stall has met an end switch, unless the next push runs it on.

    Opening an open hand can change its grip, so only a run as brief as a sag is doubted.
    """
    first = opening.agreed(driver)
    if any(run.has_stalled for run in opening.runs) or first.length_s > PULSE_S:
        return False
    if driver.returns_s is not None or not stays_at_an_end(driver):
        return False
    driver.push(OPEN, opening.hold_s)
    again = run_in(driver, [driver.push(OPEN)], rise_s_of(driver.gestures[OPEN]))
    driver.push(CLOSE, opening.hold_s)
    low, high = driver.sensor.run_range(first.level)
    return bool(again and low < again.level < high and not again.has_stalled)


def _has_come_back(driver: ProsthesisDriver, closing: Run) -> bool:
    """Whether a closed hand makes the same run again, having left its end without a pause."""
    sensor, start = driver.sensor, closing.start_s + rise_s_of(driver.gestures[CLOSE])
    is_known = driver.control.is_single_site or driver.returns_s is not None
    if is_known or sensor.hides_a_stall(sensor.same_range[1] * closing.level):
        return False
    # A brief push comes first, since a hand that has stayed only stalls.
    window = during(start + CHOOSING_S / 2, start + CHOOSING_S)
    if not driver.level_of(lambda: driver.push(CLOSE), window, closing.level):
        return False
    again = run_in(driver, [driver.push(CLOSE, closing.end_s + 2 * CHOOSING_S)])
    doubt_s = EDGES_S + _UNEVEN * closing.end_s
    return bool(again and again.has_stalled and abs(again.end_s - closing.end_s) < doubt_s)


def _way_back(driver: ProsthesisDriver, hold_s: float) -> Estimate:
    """How long the motor runs after a signal that has opened the hand fully."""
    find = lightest_run if driver.sensor.is_private else _longest_sound
    for tail_s in (1.5 * hold_s + 0.5, LONGEST_TRAVEL_S + driver.settle_s):
        heard: list[Floats] = []
        for _ in range(driver.sensor.most_repeats - 2):
            driver.make_room(OPEN)
            heard.append(driver.push(OPEN, hold_s, tail_s))
        track = driver.steady(heard)[steps_in(LEAD_S + hold_s) :]
        run = find(driver, track, SHORTEST_TRAVEL_S)
        if not run or steps_in(run.end_s) < len(track):
            break
    if run and steps_in(run.end_s) >= len(track):
        return Estimate.at_least(min(run.length_s, LONGEST_TRAVEL_S))
    if not run or run.length_s < SHORTEST_TRAVEL_S or ends_in_the_clip(driver, run):
        raise EndHiddenError
    inrush_s = EDGES_S * driver.sensor.is_private
    return Estimate.around(run.length_s + inrush_s, 2 * EDGES_S, _LOAD_SHARE * run.length_s)


def _longest_sound(driver: ProsthesisDriver, track: Floats, shortest_s: float) -> Run | None:
    low, high = driver.sensor.run_range(driver.full_level)
    is_running = (track > low / 2) & (track < high)
    spans_s = [(start, end) for start, end in stretches_s(is_running) if end - start >= shortest_s]
    return Run(*max(spans_s, key=np.ptp), driver.full_level) if spans_s else None


def _at_full_speed(driver: ProsthesisDriver, way: int, both: list[Drives]) -> Estimate:
    """The run's length, less what a gentle signal lost.

    The sensor gives speed only roughly, and where a load masks it, that loss may be none.
    """
    drives, run = both[way], both[way].agreed(driver)
    seconds, lost_s, masked_s = run.length_s, 0.0, 0.0
    if driver.control == Control.LEVEL and way == CLOSE:
        closing, opening = drives.speeds(driver), both[OPEN].speeds(driver)
        if driver.sensor.is_private:  # A glove helps to close, least of all where it is closed.
            span = steps_in(CHOOSING_S)
            closing, opening = closing[-span:], opening[min(span, len(opening) // 2) :][:span]
        slowed_s = seconds * max(1 - float(np.median(closing) / np.median(opening)), 0.0)
        lost_s, masked_s = (0.0, slowed_s) if driver.sensor.is_private else (slowed_s, 0.0)
    elif driver.gestures[way].swell_s:
        rising = _rising(drives.speeds(driver))
        lost_s = max(_shortfall_s(rising) - _soft_start_loss_s(driver), 0.0)
        if driver.sensor.is_private and rising.max() > 1.2:  # An inrush reads as speed.
            masked_s = max(_USUAL_LOSS_S - lost_s, 0.0)
    scatter_s = float(np.ptp(sorted(drives.ends_s)[:2]))
    if not (drives.runs[1:] or driver.is_undisturbed):
        scatter_s = GROWTH_S
    doubts_s = EDGES_S, _LOAD_SHARE * seconds, scatter_s, lost_s / 2, masked_s
    found = Estimate.around(seconds - lost_s - masked_s, *doubts_s).floored()
    gripping_s = drives.gripping_s(driver) * driver.sensor.is_private
    # A grip builds up quickly. A longer climb is more likely a glove, and part of the travel.
    value_s = found.value + gripping_s * (gripping_s > GROWTH_S)
    return replace(found, value=value_s, most=found.most + gripping_s)


def _rising(speeds: Floats) -> Floats:
    """The start of a run, as shares of its later speed."""
    return speeds[: steps_in(1.5 * CHOOSING_S)] / float(np.median(speeds[len(speeds) // 2 :]))


def _shortfall_s(rising: Floats) -> float:
    return max(float(np.sum(1 - rising.clip(max=1.2))) * STEP_S, 0.0)


def _soft_start_loss_s(driver: ProsthesisDriver) -> float:
    """What the motor loses even after a step to full drive. That is part of its travel."""
    full_v, losses_s = min(each.v_rms for each in driver.gestures), list[float]()
    for step in (each for each in driver.tries if each.is_step and each.v_rms > full_v / 2):
        if (run := run_in(driver, [step.frames])) and run.length_s > PULSE_S:
            speeds = driver.sensor.speed(step.frames)[during(run.start_s, run.end_s)]
            losses_s.append(_shortfall_s(_rising(speeds)))
    return min(losses_s, default=0.0)
