"""A fault that ends the test, and the checks that an arm has not stopped on the way."""

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis import history
from emgbench.checks.prosthesis.driver import WAYS, ProsthesisDriver, UnclearError
from emgbench.checks.prosthesis.listener import LEAD_S
from emgbench.checks.prosthesis.sensor import (
    ECHO,
    MOST_WANDER,
    CurrentSensor,
    longest_s,
    smoothed,
    steps_in,
)
from emgbench.checks.prosthesis.stimuli import SWELL, Gesture
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault
from emgbench.storage.sentences import Sentence

_OF_ITS_ROOM = 0.8
_FROM_NEUTRAL = 0.25  # Of the travel. Neutral may lie so near an end.
_TO_SEE_A_FAINT_IDLE_S = 2.0  # A few milliamperes, in the noise of a cheap sensor.
_BRIEF_STALL_S = 0.06  # The soonest that a controller cuts a stall off.


class Stuck(Exception):  # noqa: N818
    """Why nothing more can be measured."""

    def __init__(self, fault: Fault, evidence: Sentence, *, rests_on_signals: bool = False) -> None:
        self.fault, self.evidence = fault, evidence
        self.rests_on_signals = rests_on_signals
        """Whether it depends on driving each channel alone, which poor wiring can defeat."""


def check_it_still_runs(driver: ProsthesisDriver) -> None:
    """A hand that has stopped ignores every signal, which would read as figures."""
    gestures, driver.ready_to_open = [each for each in driver.gestures if each.v_rms], None
    least_s = max(history.TWITCH_S, _OF_ITS_ROOM * driver.frees_s)
    if driver.returns_s is not None:
        least_s = min(least_s, _FROM_NEUTRAL * driver.shortest_travel_s)
    still = ignored(driver, gestures, least_s)
    if len(still) == 1 and gestures[1:]:
        driver.allow_for_a_slow_way(still[0])
        still = [way for way in ignored(driver, gestures, least_s) if way in still]
    if still and not driver.control.is_single_site:  # A wrist that turns shows a live battery.
        steps = [Gesture(each.channel, each.v_rms) for each in gestures]
        still = still if steps == gestures else ignored(driver, steps, least_s)
    if len(still) == 1 and gestures[1:] and driver.is_ducked:
        raise UnclearError(words.SOUND_FADES(), has_just_run=True)
    if still[1:] and _follows_only_swells(driver, least_s):
        raise Stuck(Fault.NO_MOVEMENT, words.IGNORES_FAST_RISES(), rests_on_signals=True)
    if still:
        said = words.STOPPED if len(still) == len(gestures) else words.STOPPED_ONE_WAY[still[0]]
        is_in_doubt = not (driver.is_wired_apart or driver.control.is_single_site)
        raise Stuck(
            Fault.STOPS_WORKING, said(seconds=driver.elapsed_s), rests_on_signals=is_in_doubt
        )


def _follows_only_swells(driver: ProsthesisDriver, least_s: float) -> bool:
    """As with a dead wrist. A battery that sags at a sudden start still gives twitches."""
    steps = [Gesture(each.channel, driver.full_v_rms(each.v_rms)) for each in driver.woken_by]
    if not steps or len(ignored(driver, steps)) < len(steps):
        return False
    driver.gestures, driver.pulse_s = list(driver.woken_by), driver.woken_by[0].swell_s
    return not ignored(driver, driver.woken_by, least_s)


def ignored(
    driver: ProsthesisDriver, gestures: list[Gesture], least_s: float = _BRIEF_STALL_S
) -> list[int]:
    """The ways that do not run the motor for `least_s`. By default a brief stall will do."""

    def has_run(tries: list[Floats]) -> bool:
        return _longest_run_s(driver, tries) >= least_s

    def is_enough(tries: list[Floats]) -> bool:
        return bool(tries) and (
            driver.sensor.is_private or not has_run(tries) or driver.is_sure(tries)
        )

    hold_s = driver.pulse_s + driver.start_s * (driver.start_s > driver.pulse_s / 2)
    heard = driver.to_and_fro([each.lasting(hold_s) for each in gestures], is_enough)
    return [way for way, tries in enumerate(heard) if tries and not has_run(tries)]


def _longest_run_s(driver: ProsthesisDriver, tries: list[Floats]) -> float:
    """Without a break: a battery that sags at each start gives twitches."""
    length = min(map(len, tries))
    track = np.min([smoothed(driver.least([each[:length]]), 0.03) for each in tries], axis=0)
    start = int(np.argmax(track > driver.sensor.limit))
    motor = track[start : start + steps_in(history.TWITCH_S)].max()  # A later peak may be a door.
    # A filter lets a start through more loudly. A level that is fainter still was no run's.
    if MOST_WANDER * motor < driver.full_level < motor:
        motor = driver.full_level
    has_echo = not (driver.sensor.is_private or driver.sensor.is_filtered)
    return longest_s(track > max(driver.sensor.limit, (ECHO if has_echo else MOST_WANDER) * motor))


def check_it_has_not_died(driver: ProsthesisDriver) -> None:
    """A hand that stops halfway through a search can seem to have any other fault."""
    check_its_supply(driver, _TO_SEE_A_FAINT_IDLE_S)
    # Stalls that are cut off at once look like twitches, and add up to no travel.
    long_runs_s = history.run_s(driver, each_over_s=2 * history.TWITCH_S)
    has_travelled = driver.has_run_both_ways or long_runs_s > history.ONE_TRAVEL_S
    has_run = (
        has_travelled or history.run_s(driver) > history.ONE_TRAVEL_S or history.has_revived(driver)
    )
    # Without a return wire a strong signal reaches both electrodes, which may block the hand.
    if not (has_run and driver.rig.output.has_common_mode):
        return
    driver.expect_return(None)
    steps = [Gesture(way, driver.most_v_rms) for way in WAYS]
    swells_v = [history.last_swell_v_rms(driver, way) or driver.most_v_rms / SWELL for way in WAYS]
    by_effort = [[steps[way], Gesture.swelling(way, swells_v[way])] for way in WAYS]
    least_s = history.TWITCH_S if has_travelled else _BRIEF_STALL_S
    known = [driver.gestures] * (driver.control.is_by_effort or driver.gestures == driver.woken_by)
    for gestures in (*known, steps, *by_effort):  # One of these takes any live hand to and fro.
        driver.gestures = gestures
        if len(ignored(driver, gestures, least_s)) < len(WAYS):
            return
    said = words.STOPPED if driver.has_run_both_ways else words.STOPPED_PERHAPS_AT_AN_END
    raise Stuck(Fault.STOPS_WORKING, said(seconds=driver.elapsed_s))


def check_its_supply(driver: ProsthesisDriver, seconds: float = LEAD_S) -> None:
    """An idle current that has gone may also have drifted, so the arm must ignore signals too."""
    sensor = driver.sensor
    if not (isinstance(sensor, CurrentSensor) and sensor.is_unpowered(driver.listen(seconds))):
        return
    lost_s = driver.elapsed_s
    for way in WAYS:
        driver.play(Gesture.swelling(way, driver.most_v_rms).lasting(driver.pulse_s))
        if driver.has_run:
            return
    raise Stuck(Fault.STOPS_WORKING, words.SUPPLY_LOST(seconds=lost_s))
