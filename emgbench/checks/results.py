"""One figure beside its limits and its mark: a row of a report's table, and its evidence too."""

from enum import StrEnum
from typing import Literal

import msgspec

from emgbench.checks.wording import results as words
from emgbench.storage.ranges import Level
from emgbench.storage.sentences import Sentence, format_in_unit


class Mark(StrEnum):
    NONE = ""
    """Measured, but no limit applies."""
    PASS = "pass"
    MARGINAL = "marginal"
    FAIL = "fail"
    UNDECIDED = "undecided"
    """The bench's own uncertainty could put the figure on either side of a limit."""
    SIDE_EFFECT = "side effect"
    """Outside its limits, because of a fault that is named, or of the bench."""


class Result(msgspec.Struct, frozen=True):
    key: str
    title: Sentence
    unit: str
    value: Level | None
    bound: Literal["", "≥", "≤"] = ""
    """Set if the true value may lie further that way."""
    low: Level | None = None
    high: Level | None = None
    reference: Level | None = None
    mark: Mark = Mark.NONE

    @property
    def side(self) -> int:
        """-1 if it is marked as below its limits, 1 if above, and otherwise 0."""
        if self.mark not in {Mark.FAIL, Mark.SIDE_EFFECT}:
            return 0
        return -1 if self.low is not None and (self.value or 0.0) < self.low else 1

    @property
    def reference_text(self) -> str:
        return "" if self.reference is None else self.format(self.reference)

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
