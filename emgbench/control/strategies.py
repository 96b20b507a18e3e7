"""The ways of turning two muscles into a drive. Each is called once a step."""

import dataclasses
from collections.abc import Callable
from typing import TypeAlias

from emgbench.control.hand import Drive, Joint
from emgbench.control.muscle import MuscleState
from emgbench.control.settings import STEP_MS, ControlSettings, Strategy

Rule: TypeAlias = Callable[[MuscleState, MuscleState], Drive]
"""Takes the open muscle, then the close muscle."""
_GENTLE_SPEED = 0.3
_MOST_DELAYED_STEPS = 100 // STEP_MS
_FULL_PULL = 1.4  # Above 1, so that full travel needs less than a maximal effort.


def rule_for(settings: ControlSettings, position: float) -> Rule:
    """`position` is where the joint is now."""
    rules: dict[Strategy, Rule] = {
        Strategy.THRESHOLD: _threshold,
        Strategy.PROPORTIONAL: _proportional,
        Strategy.FIRST_OVER: _FirstOver(),
        Strategy.DIFFERENCE: _difference,
        Strategy.SINGLE_LEVEL: _SingleSite(settings.settle_ms, opens_late=True),
        Strategy.SINGLE_RATE: _SingleSite(settings.fast_rise_ms, opens_late=False),
        Strategy.POSITION_FORCE: _PositionAndForce(settings.damping_ms, position),
        Strategy.TRIGGER: _Trigger(),
        Strategy.FOUR_CHANNEL: _FourChannel(settings.fast_rise_ms),
    }
    return rules[settings.strategy]


def _drive_at(speed: float) -> Drive:
    return Drive(speed, force=max(speed, 0.0))


def _threshold(opener: MuscleState, closer: MuscleState) -> Drive:
    return _drive_at(float(closer.is_on - opener.is_on))


def _proportional(opener: MuscleState, closer: MuscleState) -> Drive:
    return Drive() if opener.is_on and closer.is_on else _drive_at(closer.drive - opener.drive)


def _difference(opener: MuscleState, closer: MuscleState) -> Drive:
    difference = closer.level - opener.level
    stronger = closer if difference > 0 else opener
    if not (stronger.is_on and stronger.calibration):
        return Drive()
    return _drive_at(min(max(difference / stronger.calibration.high, -1.0), 1.0))


class _Trigger:
    """A pulse moves the hand only once its muscle reaches ON, but then for its full length."""

    def __init__(self) -> None:
        self._delayed_steps, self._counts = [0, 0], [False, False]

    def __call__(self, opener: MuscleState, closer: MuscleState) -> Drive:
        opens, closes = (self._step(n, muscle) for n, muscle in enumerate((opener, closer)))
        return _drive_at(float(closes - opens))

    def _step(self, index: int, muscle: MuscleState) -> bool:
        counts = self._counts[index] or (muscle.is_triggered and muscle.is_on)
        is_moving = counts and (muscle.is_triggered or self._delayed_steps[index] > 0)
        if counts:
            self._delayed_steps[index] -= not muscle.is_triggered and is_moving
        else:
            self._delayed_steps[index] = (
                min(self._delayed_steps[index] + 1, _MOST_DELAYED_STEPS) * muscle.is_triggered
            )
        self._counts[index] = is_moving
        return is_moving


class _FourChannel:
    """The first muscle over ON chooses the direction, and how fast it rises chooses the joint."""

    def __init__(self, fast_rise_ms: float) -> None:
        self._fast_rise_ms, self._first_over = fast_rise_ms, _FirstOver()
        self._joint: Joint | None = None

    def __call__(self, opener: MuscleState, closer: MuscleState) -> Drive:
        active = [muscle for muscle in (opener, closer) if muscle.is_on]
        if not active:
            self._joint = None
        elif self._joint is None and any(muscle.is_high for muscle in active):
            self._joint = Joint.WRIST
        elif self._joint is None and max(m.for_ms for m in active) >= self._fast_rise_ms:
            self._joint = Joint.HAND
        if self._joint is None:
            return Drive()
        return dataclasses.replace(self._first_over(opener, closer), joint=self._joint)


class _FirstOver:
    def __call__(self, opener: MuscleState, closer: MuscleState) -> Drive:
        active = [muscle for muscle in (opener, closer) if muscle.is_on]
        first = max(active, key=lambda muscle: (muscle.for_ms, muscle.level), default=None)
        return _drive_at(closer.drive if first is closer else -opener.drive if first else 0.0)


class _SingleSite:
    """Reaching HIGH within `wait_ms` of ON opens, and staying below it closes.

    The direction is latched until the muscle relaxes. Otherwise the falling signal after every
    opening would close the hand.
    """

    def __init__(self, wait_ms: float, *, opens_late: bool) -> None:
        self._wait_ms, self._opens_late = wait_ms, opens_late
        self._direction = 0

    def __call__(self, muscle: MuscleState, _: MuscleState) -> Drive:
        if not muscle.is_on:
            self._direction = 0
        elif muscle.is_high and (self._direction == 0 or self._opens_late):
            self._direction = -1
        elif self._direction == 0 and muscle.for_ms >= self._wait_ms:
            self._direction = 1
        speed = self._direction * max(muscle.drive, _GENTLE_SPEED)
        # In level control, closing only happens below HIGH, so it is given full force there.
        return Drive(speed, 1.0 if self._opens_late and speed > 0 else max(speed, 0.0))


class _PositionAndForce:
    """Each muscle's pull passes through two equal first-order lags: a critically damped model."""

    def __init__(self, damping_ms: float, position: float) -> None:
        self._share = STEP_MS / damping_ms
        self._pulls = [[max(0.0, sign * (2 * position - 1))] * 2 for sign in (-1, 1)]

    def __call__(self, opener: MuscleState, closer: MuscleState) -> Drive:
        for stages, muscle in zip(self._pulls, (opener, closer), strict=True):
            on = muscle.calibration.on if muscle.calibration else 0.0
            pull = max(0.0, muscle.level - on) / (1 - on) * _FULL_PULL
            stages[0] += (pull - stages[0]) * self._share
            stages[1] += (stages[0] - stages[1]) * self._share
        opening, closing = (stages[1] for stages in self._pulls)
        force = min(1.0, (opening + closing) / 2)
        return Drive(force=force, position=0.5 + (closing - opening) / 2)
