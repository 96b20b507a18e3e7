"""Four-channel control: at an end stop the hand ignores a signal, but a fast rise still runs."""

from dataclasses import dataclass

from emgbench.arrays import Floats
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis.driver import LEAD_S, LONGEST_STALL_S, ProsthesisDriver, during
from emgbench.checks.prosthesis.sensor import longest_s, steps_in
from emgbench.checks.prosthesis.stimuli import Gesture, step_up
from emgbench.checks.prosthesis.thresholds import between, bracket
from emgbench.checks.prosthesis.timing import DELAY_DRIVE, delay_ms
from emgbench.checks.prosthesis.travel import Travels

_CHOSEN_S = 0.3  # By now the joint is chosen, and full drive tells it from the other.
_WINDOW_S = 0.1
_EARLY_S = 0.25
_LEAST_STALL = 1.8  # Times the running current, to be told from one that a glove has raised.
_LEAST_HIGH_PER_ON = 1.2
_FROM_NEUTRAL = 0.75  # The most of its travel that lies between neutral and an end.


class WristHiddenError(Exception):
    """The sensor cannot tell a wrist that turns from a hand that stalls."""


@dataclass(frozen=True)
class Turn:
    threshold_v_rms: Estimate
    """The smallest step that counts as a fast rise."""
    delay_ms: Estimate | None


class _Trial:
    """Signals on one electrode, which are read once the hand can be at that end."""

    def __init__(
        self, driver: ProsthesisDriver, way: int, full_v_rms: float, travel_s: float
    ) -> None:
        self._driver, self._way, self.full_v_rms = driver, way, full_v_rms
        # A hand that will not wait at an end must be taken there by the same signal.
        there_s = driver.start_s + _FROM_NEUTRAL * travel_s * driver.leaves_at_once
        self._seconds = there_s + _CHOSEN_S + 2 * _WINDOW_S
        self.heard: list[Floats] = []
        self.has_room = False
        """Whether each try begins away from that end, where the hand would stall."""

    def after_a_step(self, v_rms: float, like: float = 0.0, sooner_s: float = 0.0) -> float:
        """The level at which a motor then runs; given `like`, 0 unless it is that one."""
        driver, full_v = self._driver, self.full_v_rms
        step_v = step_up(self._way, min(v_rms, full_v), _CHOSEN_S, full_v, self._seconds)

        def attempt() -> Floats:
            self._wait()
            self.heard.append(driver.play(step_v))
            return self.heard[-1]

        return driver.level_of(attempt, self._window(sooner_s), like)

    def after_a_swell(self) -> float:
        def attempt() -> Floats:
            self._wait()
            return self._driver.push(self._way, self._seconds)

        return self._driver.level_of(attempt, self._window())

    def _window(self, sooner_s: float = 0.0) -> slice:
        return during(self._seconds - sooner_s - _WINDOW_S, self._seconds - sooner_s)

    def _wait(self) -> None:
        if self.has_room:
            self._driver.shove(1 - self._way)
        if self._driver.leaves_at_once or self.has_room:
            self._driver.make_room(self._way)


def _turns_with_room(driver: ProsthesisDriver, trial: _Trial, turning: float) -> bool:
    """A wrist may draw just what a stall does. It draws that where the hand would run, too."""
    sensor = driver.sensor
    if not sensor.is_private or driver.leaves_at_once or turning < _LEAST_STALL * driver.full_level:
        return False
    trial.has_room = True
    # Read early, before a hand can have used up its room.
    return trial.after_a_step(trial.full_v_rms, sooner_s=_EARLY_S) > sensor.same_range[0] * turning


def _outlasts_a_stall(driver: ProsthesisDriver, way: int) -> bool:
    """A clipped stall shows only by its cut-off, which a wrist does not have."""
    swell = driver.gestures[way]
    step = Gesture(swell.channel, swell.v_rms)
    runs_s = []
    for gesture in (step, swell):
        track = driver.steady([driver.play(gesture.lasting(LONGEST_STALL_S))])
        is_on = track > driver.sensor.limit
        runs_s.append(longest_s(is_on))
        if not is_on[steps_in(LEAD_S + gesture.unheeded_s + LONGEST_STALL_S)]:
            if gesture is step:
                return False
            if runs_s[1] < runs_s[0] - _WINDOW_S:
                return True
    raise WristHiddenError


def _differs_from_a_stall(
    driver: ProsthesisDriver, trial: _Trial, turning: float, *, are_ends_hidden: bool
) -> bool:
    """Whether a step runs a motor at another level than a swell, which can only stall the hand."""
    (low, high), running = driver.sensor.same_range, driver.full_level
    # The swell is still rising, so it may stall the motor less hard than the step did.
    if not min(low * turning, high * running) < trial.after_a_swell() < high * turning:
        return True
    if are_ends_hidden and turning > low * running:  # That is no stall: both ran a motor.
        raise WristHiddenError
    return _turns_with_room(driver, trial, turning)


def find_turn(
    driver: ProsthesisDriver, way: int, threshold_v_rms: float, travels: Travels
) -> Turn | None:
    """None if that way's electrode turns no wrist."""
    full_v = driver.gestures[way].v_rms  # As the swell's, so that both stall the hand alike.
    trial = _Trial(driver, way, full_v, travels.longest_s[way])
    if not driver.leaves_at_once:
        driver.home(way, travels.longest_s[way])
    elif travels.is_hidden:  # It cannot be brought to an end, nor be seen to get there.
        raise WristHiddenError
    if not (turning := trial.after_a_step(full_v)):
        return None
    delay = delay_ms(driver, trial.heard)
    if not (
        _outlasts_a_stall(driver, way)
        if travels.is_hidden and driver.sensor.is_private
        else _differs_from_a_stall(driver, trial, turning, are_ends_hidden=travels.is_hidden)
    ):
        return None
    if not trial.after_a_step(full_v, turning):  # The hand had not reached its end before.
        return None
    still_v, moving_v = None, full_v
    # Where a clipped stall reads like the wrist, no weaker step can be judged.
    is_clipped = driver.sensor.is_pinned and driver.sensor.hides_a_stall(_LEAST_STALL * turning)
    if not (driver.is_hurried or driver.leaves_at_once or is_clipped):
        still_v, found_v = bracket(
            lambda v_rms: trial.after_a_step(v_rms, turning) > 0,
            DELAY_DRIVE * threshold_v_rms,
            (_LEAST_HIGH_PER_ON * threshold_v_rms, full_v),
            1.25,
        )
        still_v, moving_v = (still_v, found_v) if found_v else (None, full_v)
    return Turn(between(still_v or threshold_v_rms, moving_v, is_of_a_rise=True), delay)
