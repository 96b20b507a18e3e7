"""Whether a patient's strength, separation and scores have changed by more than they scatter."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from emgbench.analysis.myotest import Myotest
from emgbench.arrays import Floats
from emgbench.control.tracking import TASK
from emgbench.fitting.tasks import BOTH, Movement
from emgbench.records.patient_file import PatientFile
from emgbench.records.scores import Attempt, TargetAttempt

_RESULTS_READ = 300
_BEYOND_CHANCE = 2.5  # Standard errors. Up to five measures are looked at, so 2 would be too few.
_LATELY_BEYOND_CHANCE = 3.0  # Each measure is also tried with several latest stretches.
_LATEST_VISITS, _VISITS_BEFORE = 3, 4
_OTHER_RATE_FROM = 1.1


class Quantity(Enum):
    STRENGTH = auto()
    SEPARATION = auto()
    TRACKING = auto()
    TARGETS = auto()


@dataclass(frozen=True)
class _Scale:
    """A scale on which a quantity scatters evenly, and the least scatter that is allowed for."""

    onto: Callable[[float], float]
    back: Callable[[float], float]
    between_tests: float
    between_days: float
    """Electrodes never go back to quite the same place, nor a patient to the same form."""


_SCALES = {
    Quantity.STRENGTH: _Scale(math.log, math.exp, 0.08, 0.13),
    Quantity.SEPARATION: _Scale(math.log, math.exp, 0.12, 0.18),
    Quantity.TRACKING: _Scale(lambda r: math.atanh(min(max(r, 0), 0.99)), math.tanh, 0.12, 0.06),
    Quantity.TARGETS: _Scale(float, float, 0.17, 0.05),
}


@dataclass(frozen=True)
class Point:
    date: str
    value: float
    error: float = 0.0
    """Its own standard error on its quantity's scale, if it knows one."""


@dataclass(frozen=True)
class Series:
    """Every test that can be compared with the latest, oldest first."""

    quantity: Quantity
    muscle: Movement | None
    points: Sequence[Point]
    left_out: int = 0
    """How many tests were made on another device or limb level, and so do not compare."""
    is_device_unknown: bool = False
    """The tests are from files that name none, so they only may be from one device."""


@dataclass(frozen=True)
class Change:
    series: Series
    first: float
    last: float
    """The first and the last visit's means, or those before and after a late change."""
    direction: int
    """1 or -1 if the change exceeds the scatter, and otherwise 0."""


def series_of(file: PatientFile) -> list[Series]:
    tracked = [
        a for a in file.valid(Attempt, most=_RESULTS_READ) if a.task == TASK and a.saw_own_hand
    ]
    reached = file.valid(TargetAttempt, most=_RESULTS_READ)
    # Another strategy or another joint is another task.
    tracked = [
        a for a in tracked if (a.strategy, a.is_elbow) == (tracked[0].strategy, tracked[0].is_elbow)
    ]
    reached = [a for a in reached if _task_of(a) == _task_of(reached[0])]
    tracking = [Point(each.date, each.score.correlation) for each in tracked[::-1]]
    targets = [
        Point(each.date, each.achievement.completed / max(each.achievement.trials, 1))
        for each in reached[::-1]
    ]
    myotests = [each for each in file.valid(Myotest, most=_RESULTS_READ) if each.has_verdict]
    found = [
        *_of_muscles(myotests),
        Series(Quantity.TRACKING, None, tracking),
        Series(Quantity.TARGETS, None, targets),
    ]
    return [each for each in found if each.points]


def _task_of(attempt: TargetAttempt) -> tuple[object, ...]:
    return attempt.strategy, attempt.is_elbow, attempt.achievement.has_wrist


def _of_muscles(every: list[Myotest]) -> Iterator[Series]:
    """Microvolts from another device do not compare, since each passes its own band."""
    myotests = [each for each in every if each.is_above_elbow == every[0].is_above_elbow]
    in_volts = [each for each in myotests if each.levels]
    alike = [each for each in in_volts if _share_a_device(each, in_volts[0])]
    for muscle in BOTH:
        own = [(each.date, (each.extensor, each.flexor)[muscle]) for each in alike[::-1]]
        yield Series(
            Quantity.STRENGTH, muscle,
            [
                Point(date, m.active_v_rms, (m.scatter or 0.0) / math.sqrt(m.repetitions or 1))
                for date, m in own
                if m.active_v_rms
            ],
            left_out=len(every) - len(myotests) + len(in_volts) - len(alike),
            is_device_unknown=len(alike) > 1 and not (alike[0].sensors or alike[0].device),
        )  # fmt: skip
    # One muscle's ratio alone rises when the other muscle is lost, so the two count as one.
    ratios = [
        (each.date, (each.extensor.over_antagonist or 0) * (each.flexor.over_antagonist or 0))
        for each in myotests[::-1]
    ]
    points = [Point(date, math.sqrt(product)) for date, product in ratios if product]
    yield Series(Quantity.SEPARATION, None, points)


def _share_a_device(first: Myotest, second: Myotest) -> bool:
    """A live test knows its input. Files have at most a name that was typed, and their rate."""
    names = {
        (bool(each.sensors), each.source if each.sensors else each.device.casefold())
        for each in (first, second)
    }
    rates_hz = [each.rate_hz for each in (first, second) if each.rate_hz]
    return len(names) == 1 and max(rates_hz, default=0) <= _OTHER_RATE_FROM * min(
        rates_hz, default=0
    )


def _visits(series: Series) -> tuple[Floats, Floats]:
    """Each visit's mean, and its variance. The tests of a single day count as visits."""
    scale, days = _SCALES[series.quantity], defaultdict[str, list[float]](list)
    for point in series.points:
        days[point.date[:10]].append(scale.onto(point.value))
    groups = list(days.values()) if len(days) > 1 else [[v] for v in next(iter(days.values()))]
    means, counts = np.array([np.mean(g) for g in groups]), np.array([len(g) for g in groups])
    within = sum(np.var(g) * len(g) for g in groups) / max(counts.sum() - len(groups), 1)
    own = np.mean([point.error**2 for point in series.points])
    return means, max(within, own, scale.between_tests**2) / counts + scale.between_days**2


def change_in(series: Series) -> Change | None:
    """A line through the visits' means, each weighed by how sure it is. None for a lone test."""
    if len(series.points) < 2:
        return None
    (means, variances), back = _visits(series), _SCALES[series.quantity].back
    places = np.arange(len(means)) - np.average(np.arange(len(means)), weights=1 / variances)
    weight = np.sum(places**2 / variances)
    slope = np.sum(places * means / variances) / weight
    misses = means - np.average(means, weights=1 / variances) - slope * places
    excess = max(1.0, np.sum(misses**2 / variances) / max(len(means) - 2, 1))
    is_real = (
        abs(slope) > _BEYOND_CHANCE * math.sqrt(excess / weight)
        and slope * (means[-1] - means[0]) > 0
    )
    return Change(series, back(means[0]), back(means[-1]), int(np.sign(slope)) * bool(is_real))


def late_change_in(series: Series) -> Change | None:
    """A step between the latest visits and those before, which a line would take for scatter."""
    (means, variances), back = _visits(series), _SCALES[series.quantity].back
    for count in range(1, min(_LATEST_VISITS, len(means) - 2) + 1):
        sides = slice(-count - _VISITS_BEFORE, -count), slice(-count, None)
        before, after = (float(np.average(means[s], weights=1 / variances[s])) for s in sides)
        misses = np.concatenate(
            [
                (means[s] - at) ** 2 / variances[s]
                for s, at in zip(sides, (before, after), strict=True)
            ]
        )
        excess = max(1.0, misses.sum() / (len(misses) - 2))
        error = math.sqrt(excess * sum(1 / np.sum(1 / variances[s]) for s in sides))
        if abs(after - before) > _LATELY_BEYOND_CHANCE * error:
            return Change(series, back(before), back(after), int(np.sign(after - before)))
    return None
