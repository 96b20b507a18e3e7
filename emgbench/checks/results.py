"""One figure beside its limits, and the one rule that marks it and gives a verdict."""

import math
from collections.abc import Iterable
from enum import StrEnum
from typing import Literal, Self, TypeAlias

import msgspec

from emgbench.checks.estimate import Estimate
from emgbench.checks.wording import results as words
from emgbench.storage.ranges import Level
from emgbench.storage.sentences import Sentence, format_in_unit

Interval: TypeAlias = tuple[Level | None, Level | None]
"""The least and the most. None is an open end."""
UNLIMITED: Interval = None, None


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"


class Mark(StrEnum):
    NONE = ""
    """Measured, but no limit applies."""
    PASS = "pass"
    MARGINAL = "marginal"
    """The figure is inside its limits, but its interval reaches past one."""
    FAIL = "fail"
    UNDECIDED = "undecided"
    """The figure is outside its limits, but its interval reaches inside."""
    NOT_TESTED = "not-tested"
    """This rig cannot reach the limit, whatever the unit."""
    SIDE_EFFECT = "side effect"
    """Outside its limits, because of a fault that is named, or of the bench."""


def ends_of(interval: Interval) -> tuple[float, float]:
    least, most = interval
    return -math.inf if least is None else least, math.inf if most is None else most


def interval_of(least: float, most: float) -> Interval:
    return (tidy(least) if least > -math.inf else None, tidy(most) if most < math.inf else None)


def tidy(value: float, digits: int = 5) -> float:
    return float(f"{value:.{digits}g}")


def mark_of(estimate: Estimate, limits: Interval) -> Mark:
    """The decision rule, after ILAC-G8."""
    if limits == UNLIMITED:
        return Mark.NONE
    low, high = ends_of(limits)
    if low <= estimate.least and estimate.most <= high:
        return Mark.PASS
    is_inside = low <= estimate.value <= high
    if estimate.most < low or estimate.least > high:
        return Mark.UNDECIDED if estimate.is_assumed else Mark.FAIL
    if not is_inside and (estimate.is_lower_bound or estimate.is_upper_bound):
        return Mark.NOT_TESTED
    return Mark.MARGINAL if is_inside and not estimate.is_assumed else Mark.UNDECIDED


def verdict_of(results: Iterable["Result"], *, is_complete: bool) -> Verdict:
    marks = {result.mark for result in results}
    if Mark.FAIL in marks:
        return Verdict.FAIL
    return Verdict.PASS if is_complete and Mark.UNDECIDED not in marks else Verdict.INCONCLUSIVE


Bound = Literal["", "≥", "≤"]


class Result(msgspec.Struct, frozen=True):
    key: str
    title: Sentence
    unit: str
    value: Level | None
    bound: Bound = ""
    """Set if the value is one end of its interval, and the other end is open."""
    low: Level | None = None
    high: Level | None = None
    reference: Level | None = None
    mark: Mark = Mark.NONE
    interval: Interval | None = None
    """None with no value, and in results from releases that gave no intervals."""
    reference_bound: Bound = ""

    @classmethod
    def of(
        cls,
        key: str,
        title: Sentence,
        unit: str,
        estimate: Estimate | None,
        limits: Interval = UNLIMITED,
        reference: float | None = None,
    ) -> Self:
        """A marked result. With no `estimate`, it is one that this rig cannot test."""
        # Limits are rounded as they are printed, so that a reader can check the mark.
        low, high = (limit and tidy(limit, 3) for limit in limits)
        if estimate is None:
            return cls(key, title, unit, None, "", low, high, reference, Mark.NOT_TESTED)
        value, least, most = map(tidy, (estimate.value, estimate.least, estimate.most))
        estimate = Estimate(value, least, most, estimate.is_assumed)
        mark, interval = mark_of(estimate, (low, high)), interval_of(estimate.least, estimate.most)
        if estimate.is_assumed and mark == Mark.UNDECIDED:
            interval = UNLIMITED  # A volume control can explain any miss.
        bound: Bound = "≥" if estimate.is_lower_bound else "≤" if estimate.is_upper_bound else ""
        return cls(key, title, unit, value, bound, low, high, reference, mark, interval)

    @property
    def side(self) -> int:
        """-1 if the value is below its limits, 1 if above, and otherwise 0."""
        low, high = ends_of((self.low, self.high))
        return 0 if self.value is None else (self.value > high) - (self.value < low)

    @property
    def reference_text(self) -> str:
        if self.reference is None:
            return ""
        return f"{self.reference_bound} {self.format(self.reference)}".strip()

    def format(self, value: float) -> str:
        return format_in_unit(value, self.unit)

    @property
    def value_text(self) -> str:
        return "" if self.value is None else f"{self.bound} {self.format(self.value)}".strip()

    @property
    def limit_text(self) -> str:
        if self.low is not None and self.high is not None:
            return f"{self.format(self.low)} to {self.format(self.high)}"
        if self.low is not None:
            return f"{self.format(self.low)} or more"
        if self.high is not None:
            return f"{self.format(self.high)} or less" if self.high else "none"
        return ""

    @property
    def evidence(self) -> Sentence:
        if self.low is not None:
            pair = words.TOO_LOW if self.high is None else words.OUTSIDE_RANGE
        else:
            pair = words.TOO_HIGH if self.high else words.NOT_ZERO
        numbers = {name: getattr(self, name) for name in ("value", "low", "high", "reference")}
        return pair[self.reference is not None](
            title=self.title,
            unit=self.unit,
            bound=self.bound and f"{self.bound} ",
            **{name: number for name, number in numbers.items() if number is not None},
        )
