"""Whether the hand moves back by itself once a signal has ended, by design or by a fault."""

from collections.abc import Callable

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import CLOSE, MOST_SHOVES, OPEN, PULSE_S, ProsthesisDriver
from emgbench.checks.prosthesis.first_movement import LATE_S, Onset, onset_s, runs_on_s
from emgbench.checks.prosthesis.listener import LEAD_S
from emgbench.checks.prosthesis.sensor import STEP_S, smoothed, steps_in
from emgbench.checks.prosthesis.stimuli import Gesture
from emgbench.checks.prosthesis.travel import gently

WATCH_S = 2.6
"""A later return cannot fall into two tries running, so it is never taken for an answer."""
_LONGEST_RELEASE_S = 0.6  # An envelope falls from its top to ON within this.
_SHORT_PULSE_S, _LONG_PULSE_S = 0.2, 1.0
_LEAST_WAY_BACK_S = 0.15  # The smoothing of both edges, and a motor that coasts, explain less.
_FAINTEST_RETURN = 0.1  # Of full speed.
_MOST_WATCHES = 7  # Talk is unlikely to fill the same moment of them all.


def returns_after_s(
    driver: ProsthesisDriver, way: int, watch_s: float = WATCH_S, least_s: float = 0.08
) -> float | None:
    """From the end of a push that way, until the hand starts back and runs for `least_s`. None if
    it stays."""
    # A slow controller is still gathering speed when the pulse ends.
    late_s = driver.start_s * (driver.start_s > LATE_S)

    def last_start_s(heard: list[Floats]) -> float:
        """When the motor starts again; or, if it has never paused, minus its running on."""
        track = smoothed(driver.least(heard), 0.04)[steps_in(LEAD_S + driver.pulse_s + late_s) :]
        lowest = np.minimum.accumulate(track)
        # A sound is a power, and a gentle return also has a lower pitch.
        is_plain_sound = not (driver.sensor.is_private or driver.sensor.is_filtered)
        clear = max(
            driver.sensor.clear, _FAINTEST_RETURN ** (1 + is_plain_sound) * driver.full_level
        )
        has_risen = driver.sensor.amplitude(track) > 1.8 * driver.sensor.amplitude(lowest)
        is_back = (track > clear) & has_risen & (lowest < driver.full_level / 2)
        if is_back.sum() >= steps_in(least_s):
            return late_s + int(np.argmax(is_back)) * STEP_S
        after_s = runs_on_s(driver, heard, driver.pulse_s)
        return -after_s * (after_s > _LONGEST_RELEASE_S)

    found_s = _repeatable_s(driver, lambda: driver.push(way, tail_s=watch_s), last_start_s)
    if -found_s > driver.start_s + _LONGEST_RELEASE_S:
        return 0.0
    return _turns_without_a_pause_s(driver, way) if found_s < 0 else found_s or None


def _repeatable_s(
    driver: ProsthesisDriver, attempt: Callable[[], Floats], time_s: Callable[[list[Floats]], float]
) -> float:
    """A time that several tries show alike, or 0 as soon as together they show none."""
    heard = [attempt()]
    while found_s := time_s(heard):
        alike = sum(abs(time_s([each]) - found_s) < 0.04 for each in heard)
        if alike > 2 or (driver.sensor.is_private and heard[1:]):  # A current holds no voices.
            break
        if len(heard) == _MOST_WATCHES:
            # Tries begin in quiet, so talk is least likely to fill their start every time.
            return found_s * (alike > 1 or found_s < _LONGEST_RELEASE_S)
        heard.append(attempt())
    return found_s


def _turns_without_a_pause_s(driver: ProsthesisDriver, way: int) -> float | None:
    """The way back takes longer after a longer pulse, and an electrode's release does not."""
    step = Gesture(driver.gestures[way].channel, driver.gestures[way].v_rms)

    def after_s(pulse_s: float) -> float:
        def attempt() -> Floats:
            if driver.gestures[1 - way].channel != step.channel:
                driver.shove(1 - way)
            return driver.play(step.lasting(pulse_s), WATCH_S)

        return _repeatable_s(driver, attempt, lambda heard: runs_on_s(driver, heard, pulse_s))

    short_s, long_s = after_s(_SHORT_PULSE_S), after_s(PULSE_S)
    has_grown = short_s and long_s - short_s > (PULSE_S - _SHORT_PULSE_S) / 2
    return 0.0 if has_grown else None


def runs_back_at_once_s(driver: ProsthesisDriver, gentle: Gesture) -> float | None:
    """0 if the motor last runs much later after a gentle signal than it starts, or else None.

    An envelope takes about as long to fall from there as to rise, so the rest is a way back.
    """

    def extra_s(heard: list[Floats]) -> float:
        running = driver.running(heard)
        stop_s = STEP_S * np.flatnonzero(running).max(initial=0) - LEAD_S - _LONG_PULSE_S
        extra_s = float(stop_s - onset_s(driver, heard))
        is_a_voice = running[-1]  # The motor has stopped by then.
        return extra_s * bool(not is_a_voice and extra_s > _LEAST_WAY_BACK_S)

    def attempt() -> Floats:
        return driver.play(gentle.lasting(_LONG_PULSE_S), driver.settle_s + _LONGEST_RELEASE_S)

    return 0.0 if _repeatable_s(driver, attempt, extra_s) else None


def _close_past_neutral(driver: ProsthesisDriver, closing: Onset) -> None:
    """A hand that is left at neutral has no return to show."""
    firm = gently(driver, closing, driver.full_v_rms(closing.guess_v_rms))
    driver.shove_to_the_end(firm.lasting(PULSE_S), MOST_SHOVES)


def watch_both_ways(driver: ProsthesisDriver, onsets: list[Onset], watch_s: float) -> list[float]:
    """When it starts back, for each way after which it does."""
    opening, closing = onsets
    _close_past_neutral(driver, closing)
    closed_s = returns_after_s(driver, CLOSE, watch_s)
    # Only an electrode that is on at rest undoes one way alone, and it does so at once.
    if closed_s is None and opening.runs_on_s < _LONGEST_RELEASE_S:
        return []
    opened_s = returns_after_s(driver, OPEN, watch_s)
    if opened_s is None and closed_s is not None and closed_s < opening.runs_on_s:
        opened_s = _turns_without_a_pause_s(driver, OPEN)  # It may have passed for a release.
    found_s = [opened_s, closed_s]
    if (latest_s := max(each or 0.0 for each in found_s)) > WATCH_S / 2:
        return [each or latest_s for each in found_s]  # The other may come just after its watch.
    if found_s.count(None) == 1:  # One push may leave a slow hand too near neutral to go back.
        way, pulse_s = found_s.index(None), driver.pulse_s
        driver.pulse_s = 2 * pulse_s
        found_s[way] = returns_after_s(driver, way, watch_s)
        driver.pulse_s = pulse_s
    return [each for each in found_s if each is not None]
