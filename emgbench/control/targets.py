"""The target achievement test: bring the hand to a posture, and keep it there."""

import statistics
from dataclasses import dataclass

import msgspec
import numpy as np

from emgbench.control.hand import HALF_OPEN, Hand
from emgbench.control.settings import STEP_S
from emgbench.storage.ranges import Count, Duration, Share

TOLERANCE = 0.07
"""The allowed error to either side of the target, as a share of a joint's travel."""
DWELL_S, PATIENCE_S = 1.0, 15.0
_PAUSE_S = 2.0
_CLOSURES = (0.12, 0.2, 0.28, 0.72, 0.8, 0.88)
_TURNS = (0.25, 0.75)
_NEUTRAL = (HALF_OPEN, 0.5)


class Achievement(msgspec.Struct, frozen=True):
    trials: Count
    completed: Count
    time_s: Duration | None
    path_efficiency: Share | None
    """`time_s` and `path_efficiency` are means over completed trials. Time excludes the dwell."""
    overshoots: Count
    has_wrist: bool = False

    def describe(self) -> str:
        if self.time_s is None or self.path_efficiency is None:
            return "Try a longer travel time, or calibrate again."
        return (
            f"{self.time_s:.1f} s each, {100 * self.path_efficiency:.0f} % of the way straight, "
            f"overshoots: {self.overshoots}."
        )


@dataclass
class _Trial:
    seconds: float = -_PAUSE_S
    dwelt_s: float = 0.0
    path: float = 0.0
    posture: tuple[float, float] = _NEUTRAL


class TargetTest:
    def __init__(self, *, has_wrist: bool, seed: int | None = None) -> None:
        random, self._has_wrist = np.random.default_rng(seed), has_wrist
        turns = np.resize(_TURNS if has_wrist else _NEUTRAL[1:], len(_CLOSURES))
        closures, turns = (random.permutation(each).tolist() for each in (_CLOSURES, turns))
        self._targets: list[tuple[float, float]] = list(zip(closures, turns, strict=True))
        self._trial, self._overshoots = _Trial(), 0
        self.results: list[tuple[float, float] | None] = []
        """The time and the path efficiency of each trial that was completed."""

    @property
    def target(self) -> tuple[float, float]:
        """The present target: the hand's closure and the wrist's turn."""
        return self._targets[min(len(self.results), len(self._targets) - 1)]

    @property
    def is_done(self) -> bool:
        return len(self.results) == len(self._targets)

    @property
    def is_pausing(self) -> bool:
        return self._trial.seconds < 0

    @property
    def is_on_target(self) -> bool:
        return self._trial.dwelt_s > 0

    @property
    def tally(self) -> str:
        marks = ["✓" if result else "✕" for result in self.results]
        return " ".join(marks + ["○"] * (len(self._targets) - len(marks)))

    def step(self, hand: Hand) -> None:
        trial = self._trial
        if self.is_done:
            return
        trial.seconds += STEP_S
        if self.is_pausing:
            hand.closure, hand.turn = _NEUTRAL
            return
        posture, was_on_target = (hand.closure, hand.turn), self.is_on_target
        trial.path, trial.posture = trial.path + _distance(posture, trial.posture), posture
        is_there = all(abs(a - b) <= TOLERANCE for a, b in zip(posture, self.target, strict=True))
        trial.dwelt_s = (trial.dwelt_s + STEP_S) * is_there
        self._overshoots += was_on_target and not is_there
        if trial.dwelt_s >= DWELL_S:
            efficiency = min(1.0, _distance(posture, _NEUTRAL) / trial.path)
            self._end((trial.seconds - DWELL_S, efficiency))
        elif trial.seconds >= PATIENCE_S:
            self._end(None)

    def _end(self, result: tuple[float, float] | None) -> None:
        self.results.append(result)
        self._trial = _Trial()

    def achievement(self) -> Achievement:
        done = [result for result in self.results if result]
        time_s, efficiency = map(statistics.mean, zip(*done, strict=True)) if done else (None, None)
        return Achievement(
            len(self.results), len(done), time_s, efficiency, self._overshoots, self._has_wrist
        )


def _distance(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Joints move one at a time, so their distances add."""
    return sum(abs(a - b) for a, b in zip(first, second, strict=True))
