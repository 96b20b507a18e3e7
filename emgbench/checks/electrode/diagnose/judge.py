"""From figures to marks and faults."""

import dataclasses
from collections.abc import Collection
from dataclasses import dataclass, field

import msgspec

from emgbench.checks.electrode.diagnose.comparison import Comparison
from emgbench.checks.electrode.diagnose.measurements import MEASUREMENTS, Measurement
from emgbench.checks.results import Mark, Result
from emgbench.checks.wording import electrode as words
from emgbench.checks.wording import joined
from emgbench.simulation.faults import Fault
from emgbench.storage.sentences import Sentence

_DEAD_SHARE = 0.02
_ABOVE_ANY_REST_V = 2.9  # A raw output rests at half of a 5 V supply at most.


@dataclass
class Diagnosis:
    results: list[Result] = field(default_factory=list)
    evidence: dict[Fault, Sentence] = field(default_factory=dict)
    """For each fault, the most likely cause first."""
    doubts: list[Sentence] = field(default_factory=list)
    """What the bench leaves undecided, and what to do about it."""

    def add_evidence(self, fault: Fault, sentence: Sentence) -> None:
        self.evidence[fault] = joined(self.evidence.get(fault), sentence)


def list_figures(comparison: Comparison) -> list[Result]:
    """The figures without limits or marks, for a check that is under way or incomplete."""
    results = (_result(measurement, comparison) for measurement in MEASUREMENTS)
    return [result for result in results if result.value is not None]


def mark_figures(comparison: Comparison, undecided: Collection[str] = ()) -> Diagnosis:
    """Marks a working unit's figures. Those whose keys are in `undecided` name no fault."""
    comparison, diagnosis = dataclasses.replace(comparison, found=set()), Diagnosis()
    for measurement in MEASUREMENTS:
        result = _result(measurement, comparison)
        if result.value is None:
            continue
        low, high = (limit and _rounded(limit) for limit in measurement.limits(comparison))
        mark, fault = _mark(measurement, result, low, high)
        if fault and comparison.found.intersection(measurement.explained_by):
            mark, fault = Mark.SIDE_EFFECT, None
        if result.key in undecided:
            # Counted as found, so that its side effects are not named as faults.
            comparison.found.update([fault] if fault else [])
            mark, fault = Mark.UNDECIDED, None
        result = msgspec.structs.replace(result, low=low, high=high, mark=mark)
        diagnosis.results.append(result)
        if fault:
            comparison.found.add(fault)
            diagnosis.add_evidence(fault, result.evidence)
    if Fault.OPEN_CONTACT in diagnosis.evidence:
        plus, minus = comparison.figures.plus_gain or 0.0, comparison.figures.minus_gain or 0.0
        weaker = words.PLUS_IS_WEAKER() if plus < minus else words.MINUS_IS_WEAKER()
        diagnosis.add_evidence(Fault.OPEN_CONTACT, weaker)
    return diagnosis


def _rounded(value: float) -> float:
    """Rounds a limit as it is printed, so that a reader can check the mark."""
    return float(f"{value:.3g}")


def _result(measurement: Measurement, comparison: Comparison) -> Result:
    figures, derive, key = comparison.figures, measurement.derive, measurement.key
    value = derive(comparison) if derive else getattr(figures, key)
    result = Result(key, measurement.title, measurement.unit, value and float(f"{value:.5g}"))
    if not derive and not comparison.is_profile:
        result = msgspec.structs.replace(result, reference=getattr(comparison.usual, key))
    for flag, bound in ((measurement.lower_bound_if, "≥"), (measurement.upper_bound_if, "≤")):
        if flag and getattr(figures, flag):
            result = msgspec.structs.replace(result, bound=bound)
    return result


def _mark(
    measurement: Measurement, result: Result, low: float | None, high: float | None
) -> tuple[Mark, Fault | None]:
    """A bound on the wrong side of a limit proves nothing either way."""
    value = result.value or 0.0
    if low is not None and value < low:
        return (Mark.NONE, None) if result.bound == "≥" else (Mark.FAIL, measurement.below)
    if high is not None and value > high:
        return (Mark.NONE, None) if result.bound == "≤" else (Mark.FAIL, measurement.above)
    is_narrow = not result.bound and (
        (low is not None and value < low + measurement.margin * abs(low))
        or (high is not None and value > high - measurement.margin * abs(high))
        or value < (measurement.comfortable or value)
    )
    if is_narrow:
        return Mark.MARGINAL, None
    return Mark.NONE if low is None and high is None else Mark.PASS, None


def dead_evidence(comparison: Comparison) -> dict[Fault, Sentence]:
    figures = comparison.figures
    if figures.stopped_by_s is not None:
        evidence = words.STOPPED(time_s=figures.stopped_by_s)
        if figures.stuck_v is None:
            return {Fault.INTERMITTENT: evidence}
        stuck = words.THEN_STUCK(level_v=figures.stuck_v)
        return {Fault.INTERMITTENT: evidence, _stuck_at(figures.stuck_v, comparison): stuck}
    least_gain = min(comparison.ranges.gain or [comparison.usual.gain or 0.0])
    if figures.gain is not None and figures.gain >= _DEAD_SHARE * least_gain:
        return {}
    if figures.dropouts:  # It was dying, or breaks too often to be measured.
        return {Fault.INTERMITTENT: words.UNSTEADY()}
    if figures.rest_v is None:
        return {Fault.NO_OUTPUT: words.NOTHING_CAME_BACK()}
    wording = words.BARELY_MOVES if figures.gain else words.DOES_NOT_MOVE
    return {_stuck_at(figures.rest_v, comparison): wording(level_v=figures.rest_v)}


def _stuck_at(level_v: float, comparison: Comparison) -> Fault:
    usual, high_v = comparison.usual, _ABOVE_ANY_REST_V
    if usual.rest_v is not None and usual.max_output_v is not None:
        high_v = (usual.rest_v + usual.max_output_v) / 2
    return Fault.STUCK_HIGH if level_v > high_v else Fault.NO_OUTPUT
