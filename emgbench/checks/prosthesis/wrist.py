"""Four-channel control: at an end stop the hand ignores a signal, but a fast rise still runs."""

from dataclasses import dataclass

from emgbench.arrays import Floats
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis.driver import LONGEST_STALL_S, ProsthesisDriver
from emgbench.checks.prosthesis.drives import LEAST_STALL
from emgbench.checks.prosthesis.listener import during
from emgbench.checks.prosthesis.sensor import held, longest_s
from emgbench.checks.prosthesis.stimuli import Gesture, step_up
from emgbench.checks.prosthesis.thresholds import between, bracket
from emgbench.checks.prosthesis.timing import DELAY_DRIVE, delay_ms
from emgbench.checks.prosthesis.travel import Travels

_CHOSEN_S = 0.3  # By now the joint is chosen, and full drive tells it from the other.
_WINDOW_S = 0.1
_EARLY_S = 0.25
_FAINTEST_WRIST = 0.1  # Of the hand's level. A stalled motor hums less.
_LOUDEST_HUM = 0.3  # Of a wrist's power. Two stalls of one motor are more alike.
_CLEAR_OF_A_CLIP = 1.3  # Levels that differ by less count as the same one.
_LEAST_HIGH_PER_ON = 1.2
_FROM_NEUTRAL = 0.75  # The most of its travel that lies between neutral and an end.


class WristHiddenError(Exception):
    """The sensor cannot tell a wrist that turns from a hand that stalls."""


@dataclass(frozen=True)
class Turn:
    threshold_v_rms: Estimate
    """The smallest step that counts as a fast rise."""
    delay_ms: Estimate | None
    is_bounded: bool = False
    """Set if the threshold was not searched for, so that it may lie anywhere in its interval."""


class _Trial:
    """Signals on one electrode, which are read once the hand can be at that end."""

    def __init__(self, driver: ProsthesisDriver, way: int, travel_s: float) -> None:
        self._driver, self.way = driver, way
        self.full_v_rms = driver.gestures[way].v_rms
        """As the swell's, so that both stall the hand alike."""
        # A hand that will not wait at an end must be taken there by the same signal.
        there_s = driver.start_s + _FROM_NEUTRAL * travel_s * driver.leaves_at_once
        self._seconds = there_s + _CHOSEN_S + 2 * _WINDOW_S
        self.heard: list[Floats] = []
        self.has_room = False
        """Whether each try begins away from that end, where the hand would stall."""

    def after_a_step(self, v_rms: float, like: float = 0.0, sooner_s: float = 0.0) -> float:
        """The level at which a motor then runs; given `like`, 0 unless it is that one."""
        driver, full_v = self._driver, self.full_v_rms
        step_v = step_up(self.way, min(v_rms, full_v), _CHOSEN_S, full_v, self._seconds)

        def attempt() -> Floats:
            self._wait()
            self.heard.append(driver.play(step_v))
            return self.heard[-1]

        return driver.level_of(attempt, self._window(sooner_s), like)

    def is_cut_off(self, level: float) -> bool:
        """Whether the last steps fell from this level before their end, as only a stall does."""
        last = self._driver.steady(self.heard)[self._window().stop]
        return bool(last < self._driver.sensor.same_range[0] * level)

    def after_a_swell(self) -> float:
        """The level of the hand's stall, or 0 if that is cut off well before a step's run ends."""
        driver, heard = self._driver, list[Floats]()

        def attempt() -> Floats:
            self._wait()
            heard.append(driver.push(self.way, self._seconds))
            return heard[-1]

        level = driver.level_of(attempt, self._window())
        if driver.sensor.is_private or (driver.is_undisturbed and not driver.leaves_at_once):
            stall, step = driver.steady(heard), driver.steady(self.heard)
            stall_s, step_s = (longest_s(each > each.max() / 4) for each in (stall, step))
            is_cut_off = not level and stall_s < step_s - 2 * _WINDOW_S
            return 0.0 if is_cut_off else float(held(stall, _WINDOW_S / 2).max())
        return level

    def _window(self, sooner_s: float = 0.0) -> slice:
        return during(self._seconds - sooner_s - _WINDOW_S, self._seconds - sooner_s)

    def _wait(self) -> None:
        if self.has_room:
            self._driver.shove(1 - self.way)
        if self._driver.leaves_at_once or self.has_room:
            self._driver.make_room(self.way)


def _turns_with_room(driver: ProsthesisDriver, trial: _Trial, turning: float) -> bool:
    """A wrist may draw just what a stall does. It draws that where the hand would run, too."""
    sensor = driver.sensor
    if not sensor.is_private or driver.leaves_at_once or turning < LEAST_STALL * driver.full_level:
        return False
    trial.has_room = True
    # Read early, before a hand can have used up its room.
    return trial.after_a_step(trial.full_v_rms, sooner_s=_EARLY_S) > sensor.same_range[0] * turning


def _by_level(driver: ProsthesisDriver, trial: _Trial, threshold_v_rms: float) -> Turn | None:
    """A swell can only stall the hand, so a step that holds another level has turned a wrist."""
    full_v, sensor = trial.full_v_rms, driver.sensor
    if not (turning := trial.after_a_step(full_v)) or trial.is_cut_off(turning):
        return None
    if sensor.is_pinned and sensor.hides_a_stall(_CLEAR_OF_A_CLIP * turning):
        return _by_cut_off(driver, trial.way, threshold_v_rms)
    delay, (low, high) = delay_ms(driver, trial.heard), sensor.same_range
    # The swell is still rising, so it may stall the motor less hard than the step did.
    is_alike = min(low * turning, high * driver.full_level) < trial.after_a_swell() < high * turning
    if is_alike and not _turns_with_room(driver, trial, turning):
        return None
    if not trial.after_a_step(full_v, turning):  # The hand had not reached its end before.
        return None
    if driver.is_hurried or driver.leaves_at_once:
        return Turn(between(threshold_v_rms, full_v, is_of_a_rise=True), delay, is_bounded=True)
    still_v, moving_v = bracket(
        lambda v_rms: trial.after_a_step(v_rms, turning) > 0,
        DELAY_DRIVE * threshold_v_rms,
        (_LEAST_HIGH_PER_ON * threshold_v_rms, full_v),
        1.25,
    )
    still_v = still_v if moving_v else None
    found = between(still_v or threshold_v_rms, moving_v or full_v, is_of_a_rise=True)
    return Turn(found, delay, is_bounded=not moving_v)


def _by_cut_off(driver: ProsthesisDriver, way: int, threshold_v_rms: float) -> Turn | None:
    """Where levels cannot be trusted: a stall is cut off, or is silent, and a wrist is neither."""
    if driver.leaves_at_once:
        raise WristHiddenError
    swell = driver.gestures[way]

    def tries_of(gesture: Gesture) -> list[Floats]:
        contacts_v = gesture.lasting(LONGEST_STALL_S)
        return [driver.play(contacts_v) for _ in range(1 + (not driver.is_undisturbed))]

    def run_s(heard: list[Floats]) -> float:
        track = driver.steady(heard)
        return longest_s(track > max(driver.sensor.limit, _FAINTEST_WRIST * driver.full_level))

    def is_brief(seconds: float) -> bool:
        return seconds < LONGEST_STALL_S - _WINDOW_S if driver.sensor.is_private else not seconds

    step = Gesture(swell.channel, swell.v_rms)
    if is_brief(run_s(tries_of(step))):
        return None
    swollen, stepped = tries_of(swell), tries_of(step)
    if is_brief(step_s := run_s(stepped)):  # The hand had not reached its end before.
        return None
    if driver.sensor.is_private:
        differs = run_s(swollen) < step_s - 2 * _WINDOW_S
    else:  # A filter changes how loud and how long a stall hums, but only a wrist runs to the end.
        track, end = driver.steady(stepped), during(LONGEST_STALL_S - _WINDOW_S, LONGEST_STALL_S)
        is_louder = driver.steady(swollen).max() < _LOUDEST_HUM * track.max()
        differs = is_louder and track[end].min() > driver.sensor.limit
    is_a_voice = stepped[1:] and not driver.start_alike(stepped[0], stepped[1], during(0, 1))
    if is_a_voice or not differs:
        raise WristHiddenError
    bounds = between(threshold_v_rms, swell.v_rms, is_of_a_rise=True)
    return Turn(bounds, delay_ms(driver, stepped), is_bounded=True)


def find_turn(
    driver: ProsthesisDriver, way: int, threshold_v_rms: float, travels: Travels
) -> Turn | None:
    """None if that way's electrode turns no wrist."""
    if not driver.leaves_at_once:
        driver.home(way, travels.longest_s[way])
    if travels.is_hidden:
        return _by_cut_off(driver, way, threshold_v_rms)
    return _by_level(driver, _Trial(driver, way, travels.longest_s[way]), threshold_v_rms)
