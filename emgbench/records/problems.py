"""A problem test: what a worn socket did in each condition, and why."""

from enum import StrEnum
from typing import Annotated

import msgspec

from emgbench.storage.dates import now
from emgbench.storage.documents import Format
from emgbench.storage.ranges import Count, Hertz, Level
from emgbench.storage.sentences import Sentence


class Complaint(StrEnum):
    OPENS = "opens-by-itself"
    CLOSES = "closes-by-itself"
    IGNORES = "does-not-respond"
    POSITIONS = "some-positions"
    AFTERNOON = "afternoon"
    SWEATING = "sweating"
    FIRST_MINUTES = "first-minutes"


class Condition(StrEnum):
    """In the order of the test."""

    HANGING = "hanging"
    FORWARD = "forward"
    OVERHEAD = "overhead"
    LOADED = "loaded"
    TIRED = "after-exercise"
    RESTED = "after-rest"

    @property
    def is_fresh(self) -> bool:
        return self not in {Condition.TIRED, Condition.RESTED}


class Cause(StrEnum):
    LIFTING = "lifting"
    POSTURE = "posture"
    FATIGUE = "fatigue"
    SWEAT = "sweat"
    FATIGUE_OR_SWEAT = "fatigue-or-sweat"
    INTERFERENCE = "interference"
    DRY_SKIN = "dry-skin"
    LOW_THRESHOLD = "low-threshold"
    WEAK = "weak"
    CO_CONTRACTION = "co-contraction"
    NOT_RELAXING = "not-relaxing"
    SWAPPED = "swapped"
    UNHEARD = "unheard"


class Tally(msgspec.Struct, frozen=True):
    """One electrode in one condition. Levels are in the test's unit."""

    condition: Condition
    muscle: Annotated[int, msgspec.Meta(ge=0, le=1)]
    """0 is the extensor, which opens, and 1 the flexor."""
    unmeant: Count
    missed: Count
    asked: Count
    rest: Level | None
    held: Level | None
    median_hz: Hertz | None = None

    @property
    def is_measured(self) -> bool:
        """False if gaps have left no rest, or fewer than two movements."""
        return self.rest is not None and self.asked > 1


class Finding(msgspec.Struct, frozen=True):
    cause: Cause
    errors: Count
    """How many of the unmeant and missed movements it explains."""
    evidence: tuple[Sentence, ...]
    remedy: Sentence


class ProblemTest(msgspec.Struct, frozen=True):
    complaint: Complaint
    tallies: tuple[Tally, ...]
    findings: tuple[Finding, ...]
    """The one that explains the most comes first."""
    on: tuple[Level, ...]
    """Each electrode's ON level."""
    is_in_volts: bool
    is_complete: bool
    simulated: bool
    remarks: tuple[Sentence, ...] = ()
    comparison: tuple[Sentence, ...] = ()
    """With the patient's earlier results."""
    is_raw: bool = False
    """Whether the levels are of raw EMG, and not an electrode's own envelope."""
    is_above_elbow: bool = False
    source: str = ""
    patient: str = ""
    date: str = msgspec.field(default_factory=now)
    high: Level | None = None
    """For a single site, the level below which an effort counted as missed."""

    @property
    def unmeant(self) -> int:
        return sum(tally.unmeant for tally in self.tallies)

    @property
    def missed(self) -> int:
        return sum(tally.missed for tally in self.tallies)

    @property
    def asked(self) -> int:
        return sum(tally.asked for tally in self.tallies)

    @property
    def unmeasured(self) -> list[Condition]:
        return list(dict.fromkeys(t.condition for t in self.tallies if not t.is_measured))

    @property
    def is_all_clear(self) -> bool:
        """Everything was measured, and nothing went wrong but a single slip."""
        is_whole = self.is_complete and not self.unmeasured
        return is_whole and not self.findings and self.unmeant + self.missed <= 1


PROBLEM_TEST = Format("problem", 1, ProblemTest)
