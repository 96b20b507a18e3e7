"""Why an arm did not run both ways: an electrode is dead, or is on at rest."""

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis import history
from emgbench.checks.prosthesis.driver import LONGEST_STALL_S, WAYS, ProsthesisDriver, UnclearError
from emgbench.checks.prosthesis.listener import LEAD_S
from emgbench.checks.prosthesis.returning import returns_after_s
from emgbench.checks.prosthesis.sensor import STEP_S, smoothed, steps_in
from emgbench.checks.prosthesis.stimuli import SWELL, Gesture
from emgbench.checks.prosthesis.stuck import Stuck, ignored
from emgbench.checks.prosthesis.timing import run_in
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault

_LISTEN_S = 8.0
_PUSHES_TO_END_STOP = 9
_GENTLE_HOLDS = 4  # Close enough for one to fall between ON and HIGH.
_MOST_BLINK = 0.05  # Of a stall's current. More is the motor, which twitches.
_OF_A_STALL = 0.6  # A running motor draws less of the stall's current than this.
_MOST_STALL_PER_RUN = 4.0  # In current. Under a faint stall, the run is lost in the noise.
_HELD = 0.7  # A filtered sound has faded further than this by its end.


def why_stuck(
    driver: ProsthesisDriver, first: Floats, swells: list[Gesture], answers: list[int]
) -> Stuck:
    """Names the fault. An electrode that is always on drives the hand back to one end."""
    if driver.sensor.blink > _MOST_BLINK * driver.sensor.ceiling:
        return Stuck(Fault.MOVES_AT_REST, words.RAN_AT_REST())
    clear, highest = driver.sensor.clear, history.highest_held(driver)
    if driver.sensor.is_private and clear < highest < _MOST_STALL_PER_RUN * clear:
        raise UnclearError(words.TOO_NOISY())
    may_be_whole = driver.electrodes != 2 or min(answers) > 1  # With a control that is not known.
    steps = [Gesture(each.channel, driver.full_v_rms(each.v_rms / 3)) for each in swells]
    for way in WAYS:
        # By its current a stall is known as flat, and a swell does not turn a wrist.
        is_flat = driver.sensor.is_private and not _never_arrives(driver, steps, way)
        if not is_flat and _never_arrives(driver, swells, way):
            driver.gestures = steps
            has_two = driver.electrodes == 2 or all(answers)  # With one, it closes by itself.
            if has_two and returns_after_s(driver, way) is not None:
                said = words.ON_AT_REST[1 - way]
                return Stuck(Fault.MOVES_AT_REST, said(), rests_on_signals=True)
            if may_be_whole:
                raise UnclearError(words.CONTROL_UNKNOWN())
    driver.sensor.note_rest(driver.listen(_LISTEN_S))
    if _ran_at_first(driver, first):
        # It went one way unasked, so its answers went the other. Its battery may have died since.
        driver.has_run_both_ways |= max(answers) > 2
        return Stuck(Fault.MOVES_AT_REST, words.RAN_ONLY_AT_REST())
    if may_be_whole:
        _check_it_stays_at_its_end(driver, steps)
    driver.gestures = steps
    if not (driver.sensor.is_private or ignored(driver, steps)):
        raise UnclearError(words.TOO_FAINT())
    said = words.RAN_ONE_WAY if history.run_s(driver) > driver.pulse_s else words.NEVER_RAN
    return Stuck(Fault.NO_MOVEMENT, said(most_v_rms=driver.most_v_rms), rests_on_signals=True)


def _check_it_stays_at_its_end(driver: ProsthesisDriver, steps: list[Gesture]) -> None:
    """By level, a controller may wait so long that a swell has become strong. A held tone stays
    gentle, and takes the hand off its end."""
    if history.has_left_an_end(driver):
        raise UnclearError(words.CONTROL_UNKNOWN())
    driver.gestures = steps
    for way in WAYS:
        if swell_v := history.last_swell_v_rms(driver, way):
            for v_rms in np.geomspace(swell_v / SWELL, swell_v / 2, _GENTLE_HOLDS):
                driver.play(Gesture(way, float(v_rms)).lasting(LONGEST_STALL_S))
                driver.push(way)
                if driver.has_run and history.has_left_an_end(driver):
                    raise UnclearError(words.CONTROL_UNKNOWN(), has_just_run=True)


def _never_arrives(driver: ProsthesisDriver, gestures: list[Gesture], way: int) -> bool:
    driver.gestures, heard = list(gestures), list[Floats]()
    for _ in range(_PUSHES_TO_END_STOP):
        heard.append(driver.push(way))
        track = driver.steady(heard)
        if np.sum(track > driver.sensor.limit) < steps_in(0.2):
            driver.sensor.note_rest(heard[-1])
            return False
    if not driver.sensor.is_private:
        return not _is_cut_off(driver, way)
    if track[steps_in(LEAD_S + driver.pulse_s) :].max() <= driver.sensor.limit:  # It was cut off.
        return False
    if track.max() < _OF_A_STALL * history.highest_held(driver):
        return True
    if gestures[way].swell_s:  # A stall that is cut off is brief.
        return bool(np.sum(track > driver.sensor.limit) > steps_in(driver.pulse_s / 2))
    # Some controllers stall again at every pulse: a flat current that ends with the pulse.
    busy = track[track > 0.1 * track.max()]
    return bool(
        np.mean(busy < 0.7 * track.max()) > 0.4 or len(busy) * STEP_S > driver.pulse_s + 0.75
    )


def _is_cut_off(driver: ProsthesisDriver, way: int) -> bool:
    """Whether a sound holds, and then ends before its signal every time, as a stall's hum does."""
    heard = [driver.push(way, LONGEST_STALL_S) for _ in range(driver.sensor.most_repeats - 2)]
    runs = [run_in(driver, [each]) for each in heard]
    ends_s = sorted(run.end_s for run in runs if run and run.last_level > _HELD * run.level)
    is_alike = len(ends_s) > 1 and ends_s[1] - ends_s[0] < 0.04
    track = driver.steady(heard)
    return is_alike and track[steps_in(LEAD_S + LONGEST_STALL_S)] <= driver.sensor.limit


def _ran_at_first(driver: ProsthesisDriver, first: Floats) -> bool:
    """Whether the motor ran at the very start. That cannot be repeated, so to count it must begin
    at once, last, and differ from the room's sounds."""
    sensor = driver.sensor
    track = smoothed(sensor.track(first), 0.03)
    for start in range(0, steps_in(0.6), 4):
        span = slice(start, start + steps_in(0.15))
        if track[span].min() > max(3 * sensor.limit, 0.25 * track[span].max()):
            return not sensor.is_like_the_room(first[span])
    return False
