"""The measurements of a prosthesis, in the order in which each makes the next possible."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from emgbench.arrays import Floats
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis import first_movement, history, thresholds, timing, travel, wiring
from emgbench.checks.prosthesis.driver import (
    CLOSE,
    OPEN,
    PULSE_S,
    WAY_NAMES,
    WAYS,
    NoAnswerError,
    ProsthesisDriver,
    UnclearError,
)
from emgbench.checks.prosthesis.drives import USUAL_TRAVEL_S
from emgbench.checks.prosthesis.figures import Control
from emgbench.checks.prosthesis.first_movement import Onset
from emgbench.checks.prosthesis.grip import Grip
from emgbench.checks.prosthesis.jam import check_it_moves
from emgbench.checks.prosthesis.returning import WATCH_S, watch_both_ways
from emgbench.checks.prosthesis.single_site import GENTLE, find_single_site, wake_by_one_site
from emgbench.checks.prosthesis.stimuli import Gesture
from emgbench.checks.prosthesis.stuck import Stuck, check_it_has_not_died, check_its_supply
from emgbench.checks.prosthesis.why_stuck import why_stuck
from emgbench.checks.prosthesis.wrist import Turn, WristHiddenError, find_turn
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault

_DUE_S = {
    "control": 72.0,
    "one site's travel": 108.0,
    "travel": 75.0,
    "opening": 108.0,
    "closing": 135.0,
    "wrist": 145.0,
}
"""When each stage must end, for those after it to fit into a room full of talk."""
_MOST_VOICES = 2  # So many tries running may be answered by talk.
_MOST_PER_GUESS = 3.0  # Even a narrow band passes a third as much of EMG as of a tone.


@dataclass
class Found:
    """What is known so far, in the volts that the rig shows. Each list holds both ways."""

    control: Control | None = None
    site: int | None = None
    """The channel of a single electrode."""
    returns_to_neutral: bool | None = None
    thresholds_v_rms: list[Estimate | None] = field(default_factory=lambda: [None, None])
    after_grip_v_rms: Estimate | None = None
    delays_ms: list[Estimate | None] = field(default_factory=lambda: [None, None])
    travels: travel.Travels | None = None
    slower_travel_s: Estimate | None = None
    """Where it is not known which way that is."""
    turns: list[Turn | None] = field(default_factory=lambda: [None, None])
    hum_v_rms: Estimate | None = None

    @property
    def lacks_a_turn(self) -> bool:
        """Whether the wrist was seen to turn only one way."""
        return any(self.turns) and not all(self.turns)

    def must_be_gentle(self, way: int) -> float | None:
        """The most that a step may be, where a stronger one means another movement."""
        turn, opening = self.turns[way], self.thresholds_v_rms[OPEN]
        if way == CLOSE and opening and self.control and self.control.is_by_effort:
            return opening.least
        return turn.threshold_v_rms.least if turn else None


class Measuring:
    def __init__(self, driver: ProsthesisDriver, tell: Callable[[str], None]) -> None:
        self.found, self._driver, self._tell = Found(), driver, tell

    def measure(self, mains_hz: int) -> None:
        """All that the verdict rests on."""
        driver, found = self._driver, self.found
        self._tell("Listening, then waking the hand")
        rest = first_movement.listen_at_rest(driver)
        onsets, answers = first_movement.wake(driver)
        driver.has_run_both_ways = bool(onsets) or min(answers) > _MOST_VOICES
        if onsets:
            onsets, answers = self._watch(onsets, rest)
        if onsets:
            driver.woken_by = [onset.swell for onset in onsets]
            self._measure_two_sites(onsets)
        else:
            self._measure_one_site(answers, rest)
        if driver.rig.output.has_common_mode:
            self._tell("Playing hum")
            found.hum_v_rms = thresholds.find_hum_tolerated(driver, self.most_hum_v_rms, mains_hz)
        if onsets:
            self._look_for_a_wrist()
        self._tell("Timing the start")
        self._time_the_starts()

    @property
    def thresholds_v_rms(self) -> list[float]:
        return [each.value for each in self.found.thresholds_v_rms if each]

    @property
    def most_hum_v_rms(self) -> float:
        return thresholds.most_hum_v_rms(self._driver, min(self.thresholds_v_rms))

    @property
    def unmeasured(self) -> list[str]:
        """The keys of the figures that a verdict still lacks."""
        found, keys = self.found, list[str]()
        for way, name in enumerate(WAY_NAMES):
            has_signal = way == OPEN or found.control != Control.AUTO_CLOSE
            keys += [f"{name}_threshold_v_rms"] * (has_signal and not found.thresholds_v_rms[way])
            keys += [f"{name}_delay_ms"] * (has_signal and not found.delays_ms[way])
            keys += [f"{name}_travel_s"] * (not found.travels)
        has_hum = self._driver.rig.output.has_common_mode
        return keys + ["hum_tolerated_v_rms"] * (has_hum and not found.hum_v_rms)

    def _begin(self, stage: str, doing: str) -> None:
        self._tell(doing)
        self._driver.due_s = _DUE_S[stage]

    def _watch(self, onsets: list[Onset], rest: Floats) -> tuple[list[Onset], list[int]]:
        """As `wake`. A hand that goes back after both ways returns to neutral. After one, it is
        faulty, unless it has only that electrode."""
        driver, answers = self._driver, list[int]()
        ran_unasked = first_movement.ran_unasked(driver, rest)
        watch_s, woken = WATCH_S * (2 if ran_unasked else 1), len(driver.tries)
        returns_s = watch_both_ways(driver, onsets, watch_s)
        are_true = all(first_movement.is_borne_out(driver, o, driver.tries[woken:]) for o in onsets)
        if returns_s and not (returns_s[1:] and are_true):
            # The way back may have passed for an answer to the other electrode.
            driver.settle_s = first_movement.LONGEST_SETTLE_S  # That was learnt from it, too.
            driver.expect_return(min(returns_s))
            onsets, answers = first_movement.wake(driver)
            if not onsets:
                swells = driver.gestures
                check_it_has_not_died(driver)  # Now, while there is time: it has run before.
                driver.gestures = swells
                return onsets, answers
            if not returns_s[1:]:
                returns_s = watch_both_ways(driver, onsets, watch_s)
            if len(returns_s) == 1:
                raise Stuck(Fault.MOVES_AT_REST, words.RUNS_ON())
        if ran_unasked and (
            not returns_s
            or first_movement.ran_unasked(driver, driver.listen(2 * WATCH_S)[::-1][:400])
        ):
            raise Stuck(Fault.MOVES_AT_REST, words.RAN_AT_REST())
        self.found.returns_to_neutral, driver.stays_s = bool(returns_s), min([watch_s, *returns_s])
        driver.expect_return(min((each for each in returns_s if each < WATCH_S), default=None))
        return onsets, answers

    def _measure_two_sites(self, onsets: list[Onset]) -> None:
        """Travel comes first: it tells how to reach a grip, and no search has yet changed that."""
        driver, found = self._driver, self.found
        self._begin("travel", "Running from end to end")
        most_v = [2 * onset.guess_v_rms for onset in onsets]  # That each threshold can be.
        driver.gestures = [Gesture(way, driver.full_v_rms(most_v[way])) for way in WAYS]
        if driver.pulse_s == first_movement.SWELL_PULSE_S:
            driver.pulse_s = PULSE_S
        travels = travel.find_travels(driver, onsets)
        found.returns_to_neutral = found.returns_to_neutral or driver.leaves_at_once
        if driver.start_s > first_movement.LATE_S:  # It may ignore so much of each signal.
            driver.pulse_s = max(driver.pulse_s, PULSE_S + driver.start_s)
            self._bound_the_starts()
        if not driver.is_gentle:
            found.control = Control.TWO_SITE
        if all(travels.times_s) and not travels.is_hidden:
            driver.note_travels([each.value for each in travels.times_s if each])
        if self._stand_without_thresholds(travels, onsets):
            found.travels = travels
        grip = Grip(driver, travels, onsets[CLOSE].guess_v_rms)
        opening = self._find_opening(grip, onsets[OPEN].guess_v_rms)
        self._begin("closing", "Finding the closing threshold")
        closing = thresholds.find_threshold(driver, CLOSE, onsets[CLOSE].guess_v_rms, driver.emg)
        found.thresholds_v_rms[CLOSE] = _checked(driver, CLOSE, closing)
        for onset, threshold in zip(onsets, found.thresholds_v_rms, strict=True):
            # Either it then had no room to move, or the travel was not timed at full drive.
            if threshold and threshold.least > _MOST_PER_GUESS * onset.guess_v_rms:
                raise NoAnswerError
        check_it_moves(driver, (found.after_grip_v_rms or opening).value)
        found.travels = travels

    def _stand_without_thresholds(self, travels: travel.Travels, onsets: list[Onset]) -> bool:
        """Only the thresholds show that the drive was full, and a slow hand may leave no time for
        them. So a fraction of that drive must move it."""
        driver = self._driver
        slow = [way for way in WAYS if travels.longest_s[way] > USUAL_TRAVEL_S]
        weaker_v = [_MOST_PER_GUESS * onset.guess_v_rms for onset in onsets]
        return travels.is_hidden or (
            bool(slow) and all(driver.answer(w, driver.effort(w, weaker_v[w])) for w in slow)
        )

    def _find_opening(self, grip: Grip, guess_v_rms: float) -> Estimate:
        driver, found = self._driver, self.found
        self._begin("opening", "Finding the opening threshold")
        if driver.returns_s is None:
            opening = _checked(driver, OPEN, grip.threshold(guess_v_rms))
            self._tell("Opening a hand that is not in a grip")
            if free := grip.free_threshold(opening):
                opening, found.after_grip_v_rms = _checked(driver, OPEN, free), opening
        else:  # It lets go of a grip by itself, but may resist until it has been opened once.
            driver.make_room(OPEN)
            driver.push(OPEN)
            opening = _checked(
                driver, OPEN, thresholds.find_threshold(driver, OPEN, guess_v_rms, driver.emg)
            )
        if wiring.shares_signals(driver, opening.value):
            raise UnclearError(words.SHARED_SIGNALS())
        found.thresholds_v_rms[OPEN], driver.is_wired_apart = opening, True
        return opening

    def _look_for_a_wrist(self) -> None:
        """Only where steps reached no end stop, so that the gestures have become gentle."""
        driver, found = self._driver, self.found
        if found.travels and driver.is_gentle:
            self._begin("wrist", "Looking for a wrist")
            with suppress(WristHiddenError):
                for way in (CLOSE, OPEN):
                    threshold_v = self.thresholds_v_rms[way]
                    found.turns[way] = find_turn(driver, way, threshold_v, found.travels)
                found.control = Control.TWO_SITE
        if any(found.turns):
            found.control = driver.control = Control.FOUR_CHANNEL
        else:
            full_v = [driver.full_v_rms(v) for v in self.thresholds_v_rms]
            driver.gestures = [Gesture(way, full_v[way]) for way in WAYS]

    def _measure_one_site(self, answers: list[int], rest: Floats) -> None:
        driver, found, swells = self._driver, self.found, list(self._driver.gestures)
        self._begin("control", "Trying each electrode alone")
        for channel in sorted(WAYS, key=lambda each: -answers[each]):
            check_its_supply(driver)
            driver.pulse_s = first_movement.SWELL_PULSE_S
            driver.expect_return(None)
            if onset := wake_by_one_site(driver, channel):
                break
        if not (site := onset and driver.electrodes != 2 and find_single_site(driver, onset)):
            check_its_supply(driver)
            has_run_on = history.run_s(driver) > history.ONE_TRAVEL_S
            if driver.sensor.is_pinned and has_run_on and driver.electrodes != 2:
                raise UnclearError(words.CONTROL_HIDDEN())
            driver.pulse_s = PULSE_S
            driver.expect_return(None)
            raise why_stuck(driver, rest, swells, answers)
        found.control = driver.control = site.control
        driver.has_run_both_ways = True
        found.site, found.thresholds_v_rms = channel, site.thresholds_v_rms
        self._begin("one site's travel", "Running from end to end")
        if site.control == Control.ALTERNATING:
            self._find_the_lower_way()
        found.travels = travel.find_travels(driver, [])
        is_unbounded = found.travels.is_hidden and not all(found.travels.times_s)
        if is_unbounded and site.control.is_by_effort and not driver.sensor.is_private:
            raise UnclearError(words.SOUND_FADES())  # The control was found from loudness, too.
        if site.control == Control.ALTERNATING and not found.travels.is_hidden:
            timed_s = filter(None, found.travels.times_s)
            found.slower_travel_s = max(timed_s, key=lambda each: each.value, default=None)
            found.travels = replace(found.travels, times_s=_either(found.travels.times_s))

    def _find_the_lower_way(self) -> None:
        """The threshold was sought before the hand was known to alternate, perhaps from a grip."""
        driver, found = self._driver, self.found
        first = _checked(driver, CLOSE, found.thresholds_v_rms[CLOSE])
        weaker_v = first.least**2 / first.value
        if thresholds.answer_either_way(driver, CLOSE, driver.emg(CLOSE, weaker_v)):
            free = thresholds.find_threshold(driver, CLOSE, weaker_v / GENTLE, driver.emg)
            found.thresholds_v_rms = [_checked(driver, CLOSE, free)] * 2

    def _bound_the_starts(self) -> None:
        """A late arm may run out of time, and nothing starts it sooner than a full step."""
        full_v = [gesture.v_rms for gesture in self._driver.gestures]
        soonest_ms = timing.find_delays_ms(self._driver, full_v)
        self.found.delays_ms = [Estimate.at_least(each.least) for each in soonest_ms]

    def _time_the_starts(self) -> None:
        found, steps_v = self.found, []
        gentle_v = [GENTLE * threshold_v for threshold_v in self.thresholds_v_rms]
        for way, threshold_v in enumerate(self.thresholds_v_rms):
            step_v = timing.DELAY_DRIVE * threshold_v
            steps_v.append(max(min(step_v, found.must_be_gentle(way) or step_v), gentle_v[way]))
        delays_ms = timing.find_delays_ms(self._driver, steps_v)
        if not found.control:  # Those may be a wrist's, and a gentle step surely moves the hand.
            slowest_ms = timing.find_delays_ms(self._driver, gentle_v)
            delays_ms = [
                Estimate.spanning(soon.value, soon.least, soon.most, late.most)
                for soon, late in zip(delays_ms, slowest_ms, strict=True)
            ]
        found.delays_ms[: len(delays_ms)] = delays_ms
        self._driver.start_s = max(each.value for each in delays_ms) / 1000


def _either(times_s: list[Estimate | None]) -> list[Estimate | None]:
    """One figure for both ways, where it is not known which is which."""
    first, second = times_s
    if not (first and second):
        return times_s
    ends = first.least, first.most, second.least, second.most
    return [Estimate.spanning((first.value + second.value) / 2, *ends)] * 2


def _checked(driver: ProsthesisDriver, way: int, threshold: Estimate | None) -> Estimate:
    if threshold is None:
        raise NoAnswerError
    if not threshold.value:
        driver.ready_to_open = None
        driver.allow_for_a_slow_way(1 - way)  # So that it starts beyond neutral.
        if driver.answer(1 - way, driver.emg(1 - way, 0.0, WATCH_S)):  # No one electrode does both.
            raise UnclearError(words.RETURNS_UNSEEN())
        raise Stuck(Fault.MOVES_AT_REST, words.NO_THRESHOLD[way]())
    return threshold
