"""An arm with one electrode. Unlike one with a dead electrode, it still runs both ways."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis import first_movement as first
from emgbench.checks.prosthesis.driver import (
    CLOSE,
    LONGEST_STALL_S,
    OPEN,
    PULSE_S,
    ProsthesisDriver,
    UnclearError,
)
from emgbench.checks.prosthesis.drives import USUAL_TRAVEL_S, stalled_at_once
from emgbench.checks.prosthesis.figures import Control
from emgbench.checks.prosthesis.listener import LEAD_S, during
from emgbench.checks.prosthesis.returning import returns_after_s, runs_back_at_once_s
from emgbench.checks.prosthesis.sensor import steps_in
from emgbench.checks.prosthesis.stimuli import Gesture, emg
from emgbench.checks.prosthesis.stuck import Stuck
from emgbench.checks.prosthesis.thresholds import between, bracket, find_threshold
from emgbench.checks.prosthesis.timing import DELAY_DRIVE, Run, run_in, start_s
from emgbench.checks.prosthesis.travel import SHORTEST_TRAVEL_S, gently
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault

GENTLE = 1.5
"""As a multiple of the threshold: surely above ON, and below HIGH."""
_UNDER_HIGH = (0.75, 0.55)  # A tone lifts an envelope more or less than noise does, so try two.
_GENTLE_TONES = (GENTLE, GENTLE**0.25)  # A narrow band passes more of a tone than of EMG.
_STEP_PER_SWELL = 4.0  # A swell that just reaches ON needs such a step to open the hand.
_GENTLE_S, _BLIP_S, _NUDGE_S = 0.75, 0.3, 0.04
_SOONER = 0.8  # One stall's cut-off is timed closer to the next than this.
_CHOICE_S = 0.85  # A weak signal needs this long to close the hand enough to show.
_LEAST_WAY_BACK_S = 0.42  # After two signals. Half of it is the least that a step can show.
_PUSHES_TO_END_STOP, _MOST_NUDGES = 9, 4
_TO_REOPEN_S = 1.2  # By level a slow rise first closes the hand, and a slow one must open again.
_MOST_LOAD = 1.4  # Times the running current. A stall draws half as much again, or more.


@dataclass(frozen=True)
class Site:
    control: Control
    thresholds_v_rms: list[Estimate | None]


def find_single_site(driver: ProsthesisDriver, onset: first.Onset) -> Site | None:
    """None unless that electrode alone works the hand. If it does, the driver has its gestures."""
    channel = onset.swell.channel
    on_at_rest = Stuck(Fault.MOVES_AT_REST, words.ON_AT_REST[1 - channel](), rests_on_signals=True)
    if onset.start_s > driver.pulse_s:  # The signal only held up a motor that runs without it.
        raise on_at_rest
    driver.wait_out_a_stall()
    # As a strong signal dies away it is briefly a gentle one, which is no return.
    driver.expect_return(returns_after_s(driver, OPEN, least_s=SHORTEST_TRAVEL_S))
    driver.has_run_both_ways |= driver.returns_s is not None
    if driver.returns_s is None:  # Even a signal that moves nothing may reverse the hand.
        driver.frees_s = 0.0
    on = find_threshold(driver, CLOSE, onset.guess_v_rms, driver.emg)
    if not (on and on.value):
        return None
    if driver.returns_s is None:
        driver.expect_return(runs_back_at_once_s(driver, Gesture(channel, GENTLE * on.value)))
    if _heeds_another(driver, channel, on.value):
        if driver.returns_s is None:
            return None
        raise on_at_rest
    step = Gesture(channel, driver.full_v_rms(1.5 * on.value))  # A fast rise needs more than HIGH.
    driver.pulse_s = PULSE_S
    if driver.returns_s is None:
        driver.gestures = [step, step]
        return _by_effort(driver, onset, on) or _by_turns(driver, on)
    if not driver.electrodes:  # A stuck second electrode, or a dead one and a neutral, do the same.
        raise UnclearError(words.HOW_MANY_ELECTRODES())
    driver.gestures, driver.leaves_at_once = [step, Gesture(channel, 0.0)], True
    return Site(Control.AUTO_CLOSE, [on, None])


def wake_by_one_site(driver: ProsthesisDriver, channel: int) -> first.Onset | None:
    """Whatever the control, a swell moves the hand if a strong step came before it."""
    level_v, shifts, heard = first.FIRST_RUNG_V_RMS, 0, list[Floats]()
    while not driver.is_sure(heard):
        step_v, swell_v = (min(v, driver.most_v_rms) for v in (_STEP_PER_SWELL * level_v, level_v))
        driver.gestures = [Gesture(channel, step_v), Gesture.swelling(channel, swell_v)]
        driver.push(OPEN, PULSE_S)
        heard.append(driver.push(CLOSE))
        if not first.runs(driver, heard):
            if level_v >= driver.most_v_rms:
                return None
            level_v, shifts, heard = first.RUNG * level_v, 0, []
        elif shifts < first.MOST_SHIFTS and (shift := first.shift_of(driver, heard, [])) > 1:
            level_v, shifts, heard = shift * level_v, shifts + 1, []
    return first.learn_motor(driver, [heard])[0]


def _heeds_another(driver: ProsthesisDriver, channel: int, threshold_v_rms: float) -> bool:
    """An electrode that is on at rest also takes a hand back, but its signal blocks the other's."""
    other_v = Gesture(1 - channel, driver.most_v_rms).lasting(driver.try_s)
    own_v = emg(channel, GENTLE * threshold_v_rms, driver.try_s)
    if not driver.rig.output.has_common_mode and driver.answer(CLOSE, other_v):
        return True  # Without a return wire, both channels reach one electrode.

    def is_blocked() -> bool:
        both = driver.answer(CLOSE, own_v + other_v)
        return not both or (driver.returns_s is not None and both < driver.answer(CLOSE, own_v) / 3)

    return is_blocked() and is_blocked()  # It fails the arm, so it must happen twice.


class _Probe:
    """On an open hand, a step runs the motor only if the signal before it closed the hand."""

    def __init__(self, driver: ProsthesisDriver) -> None:
        self._driver, self._early, self._running = driver, slice(0), 0.0
        self.is_slow = False
        """Whether one gentle signal closes the hand too little to show."""

    def learn(self, *closing_v: Floats) -> bool:
        """Whether a step runs at all after these signals. If so, that run is the model."""
        driver, heard = self._driver, list[Floats]()
        while not driver.is_sure(heard):
            heard.append(self._step_after(closing_v))
            if (step_s := start_s(driver, heard)) is None:
                return False
            driver.start_s, self._early = step_s, during(step_s + 0.09, step_s + 0.19)
        run = run_in(driver, heard)
        self.is_slow = bool(run and run.length_s < _LEAST_WAY_BACK_S)
        self._running = float(np.quantile(driver.steady(heard)[self._early], 0.3))
        return self._running > driver.sensor.limit

    def closes(self, *signals_v: Floats) -> bool:
        attempt = partial(self._step_after, signals_v)
        # A glove loads an open hand more, but a stall draws more still.
        sensor = self._driver.sensor
        loaded = min(math.sqrt(max(sensor.ceiling / self._running, 1)), _MOST_LOAD)
        return self._driver.level_of(attempt, self._early, self._running, loaded) > 0

    def _step_after(self, signals_v: Sequence[Floats]) -> Floats:
        driver = self._driver
        for contacts_v in signals_v:
            driver.play(contacts_v)
        frames = driver.push(OPEN)
        if driver.steady([frames])[steps_in(LEAD_S + PULSE_S)] > driver.sensor.limit:
            driver.shove(OPEN)
        return frames


def _by_effort(driver: ProsthesisDriver, onset: first.Onset, on: Estimate) -> Site | None:
    probe = _Probe(driver)
    for drive in _GENTLE_TONES:
        driver.gestures[CLOSE] = Gesture(onset.swell.channel, drive * on.value)
        gentle_v = driver.gestures[CLOSE].lasting(_GENTLE_S)
        if probe.learn(gentle_v, gentle_v):
            break
    else:
        return None
    # Steps leave it open for good, whereas a hand that alternates runs at every one.
    if all(probe.closes() for _ in range(1 + int(USUAL_TRAVEL_S / PULSE_S))) or probe.closes():
        return None
    if driver.sensor.is_private and not _steps_are_alike(driver):
        return None
    full_v = driver.gestures[OPEN].v_rms
    closing_v, opening_v = bracket(
        lambda v_rms: (
            not probe.closes(*[driver.emg(CLOSE, v_rms, _CHOICE_S)] * (1 + probe.is_slow))
        ),
        DELAY_DRIVE * on.value,
        (GENTLE * on.value, full_v),
        1.25,
    )
    if not (opening_v and (closing_v or probe.closes(gentle_v, gentle_v))):
        return None
    slow_rise = gently(driver, onset, full_v)
    high = between(closing_v or on.value, opening_v, is_of_a_rise=True)
    if probe.closes(slow_rise.lasting(_TO_REOPEN_S)):
        driver.gestures[CLOSE] = slow_rise
        return Site(Control.RATE, [high, on])
    for share in _UNDER_HIGH:
        firmer = Gesture(slow_rise.channel, share * high.value)
        if firmer.v_rms > drive * on.value and probe.closes(firmer.lasting(_GENTLE_S)):
            driver.gestures[CLOSE] = firmer
            break
    return Site(Control.LEVEL, [high, on])


def _steps_are_alike(driver: ProsthesisDriver) -> bool:
    """An open hand stalls at each. One that alternates runs away from that end in between."""
    low, high = sorted(float(driver.steady([driver.push(OPEN)]).mean()) for _ in range(2))
    return high < _MOST_LOAD * low + driver.sensor.limit


def _by_turns(driver: ProsthesisDriver, on: Estimate) -> Site | None:
    driver.gestures = [driver.gestures[OPEN]] * 2
    return Site(Control.ALTERNATING, [on, on]) if _alternates(driver, on.value) else None


def _alternates(driver: ProsthesisDriver, threshold_v_rms: float) -> bool:
    """Long and short signals by turns work such a hand to an end, which it then meets again and
    again. With a dead electrode it gets there once, and a wrist never does."""
    arrivals, misses = list[Run](), 0
    lag_s = driver.start_s * (driver.start_s > first.LATE_S)  # It may ignore a signal so long.
    long_s, short_s = _GENTLE_S + lag_s, _BLIP_S + lag_s
    for _ in range(_PUSHES_TO_END_STOP):
        run = run_in(driver, [driver.push(OPEN, long_s)])
        misses += run is None
        if run and SHORTEST_TRAVEL_S / 1.25 < run.length_s < long_s:
            arrivals.append(run)
        if arrivals[1:] or misses > 1:
            break
        driver.push(CLOSE, short_s)
        # A slow hand needs more. It stalls only once it has made up for the short signal.
        long_s = min(long_s + short_s / 2, short_s + LONGEST_STALL_S)
    arrivals.sort(key=lambda run: run.length_s)
    return len(arrivals) > 1 and _comes_back_sooner(driver, threshold_v_rms, arrivals[0])


def _comes_back_sooner(driver: ProsthesisDriver, threshold_v_rms: float, usual: Run) -> bool:
    """After a smaller move the way back is shorter. A stalled motor hums for as long as ever, and
    a hand that closes as each strong signal dies away has as far to go."""
    nudge = Gesture(driver.gestures[OPEN].channel, DELAY_DRIVE * threshold_v_rms)
    hold_s = max(_GENTLE_S + driver.start_s, usual.end_s)  # Or the signal would end it sooner.
    for tries in range(1, _MOST_NUDGES + 1):
        heard = driver.play(nudge.lasting(driver.start_s + tries * _NUDGE_S))
        if start_s(driver, [heard]) is not None:
            run = run_in(driver, [driver.push(OPEN, hold_s)])
            if not run or run.length_s < _SOONER * usual.length_s:
                return True
            if stalled_at_once(driver, run, usual):
                return True
    return False
