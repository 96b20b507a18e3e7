"""Scaling each muscle so that rest is 0 and a comfortable maximum is 1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from emgbench.arrays import Floats
from emgbench.control.settings import MUSCLES, RATE_HZ
from emgbench.errors import BadInputError

_USUAL_ON, _HIGHEST_ON, _USUAL_HIGH = 0.2, 0.5, 0.6
_OVER_REST, _OVER_CROSSTALK = 2.0, 1.2
_LOWEST, _HIGHEST, _LEAST_ON_TO_HIGH = 0.03, 1.0, 0.05
_SWAPPED = "The two sensors may be swapped: exchange them, then calibrate again."
_OFF_ITS_MUSCLE = "Move it onto its own muscle, or use the other muscle alone."


@dataclass(frozen=True)
class MuscleCalibration:
    rest: float
    maximum: float
    """`rest` and `maximum` are in the envelope's unit."""
    on: float = _USUAL_ON
    high: float = _USUAL_HIGH

    def __post_init__(self) -> None:
        if not (self.rest < self.maximum and 0 < self.on < self.high):
            raise BadInputError("a muscle's calibration must rise from rest, through ON, to HIGH")

    def level(self, envelope: float) -> float:
        return max(0.0, (envelope - self.rest) / (self.maximum - self.rest))

    def with_on(self, on: float) -> Self:
        return replace(self, on=min(max(on, _LOWEST), self.high - _LEAST_ON_TO_HIGH))

    def with_high(self, high: float) -> Self:
        return replace(self, high=max(min(high, _HIGHEST), self.on + _LEAST_ON_TO_HIGH))


def calibrate(rest: Floats, contractions: Sequence[Floats]) -> list[MuscleCalibration]:
    """Calibrate from envelopes, a column a muscle, taken at rest and as each muscle was tensed."""
    return [
        _calibrate_muscle(muscle, rest[:, muscle], contractions)
        for muscle in range(len(contractions))
    ]


def calibrate_on_recording(envelopes: Floats) -> list[MuscleCalibration]:
    """A recording cannot follow prompts, so its quietest and strongest parts are used instead."""
    calibrations = []
    for muscle, envelope in enumerate(envelopes.T):
        length = min(RATE_HZ // 2, len(envelope))
        pieces = envelope[: len(envelope) // length * length].reshape(-1, length)
        pieces = pieces[np.argsort(pieces.mean(axis=1))]
        few = max(1, len(pieces) // 10)
        calibrations.append(_above_rest(muscle, pieces[:few].ravel(), pieces[-few:].ravel()))
    return calibrations


def _calibrate_muscle(
    muscle: int, rest: Floats, contractions: Sequence[Floats]
) -> MuscleCalibration:
    others = [each[:, muscle] for n, each in enumerate(contractions) if n != muscle]
    own = contractions[muscle][:, muscle]
    noise = np.ptp(rest)
    if any(np.median(other) > np.quantile(own, 0.95) + noise for other in others):
        other_sensor = [np.median(each[:, 1 - muscle]) for each in contractions]
        is_mutual = other_sensor[muscle] > other_sensor[1 - muscle]
        raise BadInputError(
            f"The {MUSCLES[muscle]} sensor responded more to the other movement. "
            + (_SWAPPED if is_mutual else _OFF_ITS_MUSCLE)
        )
    calibration = _above_rest(muscle, rest, own)
    crosstalk = max(
        (calibration.level(float(np.quantile(other, 0.95))) for other in others), default=0
    )
    on = min(max(calibration.on, _OVER_CROSSTALK * crosstalk), _HIGHEST_ON)
    return replace(calibration, on=on, high=max(_USUAL_HIGH, on + _USUAL_ON))


def _above_rest(muscle: int, rest: Floats, contraction: Floats) -> MuscleCalibration:
    level, maximum = float(np.median(rest)), float(np.quantile(contraction, 0.6))
    unrest = float(np.quantile(rest, 0.995)) - level
    # The second term stops rounding errors from passing as a contraction when rest has no noise.
    if not _HIGHEST_ON * (maximum - level) > max(_OVER_REST * unrest, 0.01 * abs(level)):
        raise BadInputError(
            f"The {MUSCLES[muscle]} muscle did not stand out from rest. Relax fully when asked, "
            "check that its sensor lies flat on the muscle, then calibrate again."
        )
    on = max(_USUAL_ON, _OVER_REST * unrest / (maximum - level))
    return MuscleCalibration(level, maximum, on, max(_USUAL_HIGH, on + _USUAL_ON))
