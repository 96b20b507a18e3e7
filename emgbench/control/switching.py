"""The signals that move control between hand and wrist, and why an attempt failed."""

from dataclasses import dataclass

from emgbench.control.hand import Hand, Joint
from emgbench.control.muscle import MuscleState
from emgbench.control.settings import MUSCLES, STEP_MS, ControlSettings, Switch

_NEAR_MISS = 3.0  # Beyond this multiple of a time limit, it was a movement, not a failed switch.
_LATEST_ATTEMPT_MS = 500
_NEARLY_ON = 0.7
_AT_THE_STOP = 0.02


@dataclass(frozen=True)
class Outcome:
    text: str
    joint: Joint | None = None
    """The joint to work from now on. None if the attempt failed."""


def _swapped(hand: Hand) -> Outcome:
    joint = Joint.WRIST if hand.joint == Joint.HAND else Joint.HAND
    return Outcome(f"Switched to the {joint}.", joint)


class Switcher:
    """The base class of mode-switch detectors. By itself it never switches."""

    def __init__(self, settings: ControlSettings) -> None:
        self.settings = settings
        self.holds_still = False
        """Whether the hand must wait, because this may be the start of a switch."""

    def step(self, opener: MuscleState, closer: MuscleState, hand: Hand) -> Outcome | None:
        return None


class _CoContraction(Switcher):
    _together = False
    _peaks = (0.0, 0.0)

    def step(self, opener: MuscleState, closer: MuscleState, hand: Hand) -> Outcome | None:
        first_ms = max(muscle.for_ms * muscle.is_on for muscle in (opener, closer))
        is_active = opener.is_on or closer.is_on
        if self._together:
            outcome = self._follow(opener, closer, hand)
        elif opener.is_on and closer.is_on and (opener.has_started or closer.has_started):
            outcome = self._begin(first_ms)
        else:
            outcome = None if is_active else self._lone_twitch(opener, closer)
        pairs = zip(self._peaks, (opener, closer), strict=True)
        first, second = (max(peak, _share_of_on(muscle)) * is_active for peak, muscle in pairs)
        self._peaks = first, second
        self.holds_still = self._together or (is_active and first_ms <= self.settings.together_ms)
        return outcome

    def _begin(self, delay_ms: int) -> Outcome | None:
        limit_ms = self.settings.together_ms
        self._together = delay_ms <= limit_ms
        if self._together or delay_ms > limit_ms + _LATEST_ATTEMPT_MS:
            return None
        return Outcome(
            f"The second muscle came {delay_ms} ms late. It must follow within {limit_ms:.0f} ms."
        )

    def _follow(self, opener: MuscleState, closer: MuscleState, hand: Hand) -> Outcome | None:
        if not (opener.is_on and closer.is_on):
            self._together = False
            return _swapped(hand)
        if min(opener.for_ms, closer.for_ms) >= self.settings.long_ms:
            self._together = False
            return Outcome("That was a long co-contraction: it selects the hand.", Joint.HAND)
        return None

    def _lone_twitch(self, opener: MuscleState, closer: MuscleState) -> Outcome | None:
        was_brief = any(
            muscle.has_ended and muscle.before_ms < self.settings.long_ms
            for muscle in (opener, closer)
        )
        if not (was_brief and _NEARLY_ON < min(self._peaks) < 1):
            return None
        weaker = MUSCLES[self._peaks.index(min(self._peaks))]
        return Outcome(f"The {weaker} muscle stayed below ON. Tense both a little harder.")


def _share_of_on(muscle: MuscleState) -> float:
    return muscle.level / muscle.calibration.on if muscle.calibration else 0.0


class _DoubleImpulse(Switcher):
    _first_ms: int | None = None
    _pause_ms = 0

    def step(self, opener: MuscleState, closer: MuscleState, hand: Hand) -> Outcome | None:
        if opener.has_started:
            self._pause_ms = opener.before_ms
        if not opener.has_ended:
            return None
        first_ms, self._first_ms = self._first_ms, opener.before_ms
        if first_ms is None:
            return None
        settings = self.settings
        parts = [
            ("first impulse", first_ms, settings.impulse_ms),
            ("pause", self._pause_ms, settings.pause_ms),
            ("second impulse", opener.before_ms, settings.impulse_ms),
        ]
        missed = [(name, ms, limit_ms) for name, ms, limit_ms in parts if ms > limit_ms]
        if not missed:
            self._first_ms = None
            return _swapped(hand)
        name, ms, limit_ms = missed[0]
        if len(missed) == len(parts) or any(ms > _NEAR_MISS * most for _, ms, most in missed):
            return None
        return Outcome(f"The {name} lasted {ms} ms. Keep it under {limit_ms:.0f} ms.")


class _HoldOpen(Switcher):
    _held_ms = 0
    _at_stop_ms = 0
    _longest_ms = 0

    def step(self, opener: MuscleState, closer: MuscleState, hand: Hand) -> Outcome | None:
        hold_ms = self.settings.hold_ms
        if opener.is_on and hand.position <= _AT_THE_STOP:
            self._at_stop_ms += STEP_MS
            self._held_ms = (self._held_ms + STEP_MS) * opener.is_high
            self._longest_ms = max(self._longest_ms, self._held_ms)
            if self._held_ms < hold_ms:
                return None
        tried_ms, held_ms = self._at_stop_ms, self._longest_ms
        self._held_ms = self._at_stop_ms = self._longest_ms = 0
        if held_ms >= hold_ms:
            return _swapped(hand)
        if _NEAR_MISS * held_ms >= hold_ms:
            return Outcome(f"You held it for {held_ms} ms. Hold for {hold_ms:.0f} ms.")
        if tried_ms >= hold_ms:
            return Outcome("The open muscle did not stay above HIGH. Tense it harder.")
        return None


def switcher_for(settings: ControlSettings) -> Switcher:
    kinds = {
        Switch.NONE: Switcher,
        Switch.CO_CONTRACTION: _CoContraction,
        Switch.DOUBLE_IMPULSE: _DoubleImpulse,
        Switch.HOLD_OPEN: _HoldOpen,
    }
    return kinds[settings.switch if settings.switches else Switch.NONE](settings)
