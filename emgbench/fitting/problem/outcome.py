"""A problem test's result, from the traces of its conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import msgspec
import numpy as np

from emgbench.analysis.myotest_wording import muscle_names
from emgbench.fitting.problem.electrode import Electrode
from emgbench.fitting.problem.findings import find_causes
from emgbench.fitting.problem.observations import level_in, observe, usual
from emgbench.fitting.problem.traces import Trace
from emgbench.fitting.tasks import Movement
from emgbench.records import problem_wording as words
from emgbench.records.problems import Complaint, Condition, ProblemTest
from emgbench.storage.sentences import Sentence

Traces: TypeAlias = Mapping[Condition, Sequence[Trace]]
"""One electrode's, by condition."""
ASSUMED_ON_SHARE = 0.25  # Of a firm effort, which is about where the Dials step leaves it.
_WORTH_SAYING_LOST = 0.05


@dataclass(frozen=True)
class Setting:
    """What is known of the signals and the arm."""

    complaint: Complaint
    on: Sequence[float | None]
    """For each muscle, in the levels' unit, or None if it is not known."""
    has_raw: bool = False
    raw_scale: float | None = None
    """Where there is nothing but a raw signal: what turns its unit into that of the levels."""
    is_above_elbow: bool = False
    high: float | None = None
    """What a single site must reach to work the arm the other way."""


def outcome_of(traces: Mapping[Movement, Traces], setting: Setting) -> ProblemTest:
    """The caller fills in where the signals came from."""
    electrodes = {m: _electrode(m, each, setting) for m, each in traces.items()}
    flexor, extensor = muscle_names(is_above_elbow=setting.is_above_elbow)
    findings = find_causes(electrodes, {Movement.EXTEND: extensor, Movement.FLEX: flexor})
    tallies = [seen.tally() for each in electrodes.values() for seen in each.seen.values()]
    on = tuple(each.on for each in electrodes.values())
    test = ProblemTest(
        setting.complaint, tuple(tallies), tuple(findings), on, is_in_volts=False, is_complete=True,
        simulated=False, is_raw=bool(setting.raw_scale), is_above_elbow=setting.is_above_elbow,
        high=setting.high,
    )  # fmt: skip
    return msgspec.structs.replace(test, remarks=tuple(_remarks(test, traces, setting)))


def _electrode(muscle: Movement, traces: Traces, setting: Setting) -> Electrode:
    own = {c: [t for t in each if t.movement == muscle] for c, each in traces.items() if c.is_fresh}
    if setting.raw_scale:  # Its envelope is brought to the RMS of the fresh muscle that gives it.
        ratios = [
            (t.muscle_rms or np.nan) / max(level_in([t], muscle), 1e-30)
            for e in own.values()
            for t in e
        ]
        scale = setting.raw_scale * float(np.nan_to_num(usual([np.array(ratios)]), nan=1.0))
        traces = {
            c: [replace(t, envelope=scale * t.envelope) for t in e] for c, e in traces.items()
        }
    on = setting.on[muscle] or _assumed_on(muscle, traces)
    needed = setting.high or on
    seen = {c: observe(c, muscle, each, on, needed) for c, each in traces.items()}
    return Electrode(seen, on, needed, is_on_known=bool(setting.on[muscle]))


def _assumed_on(muscle: Movement, traces: Traces) -> float:
    """As a dial would be set in the first position, or in the best if that one fails."""
    levels = [
        [level_in(each, movement) for movement in (Movement.REST, muscle)]
        for condition, each in traces.items()
        if condition.is_fresh
    ]
    rests, helds = np.nan_to_num(levels).T
    rises = helds - rests
    best = int(np.argmax(rises >= rises.max() / 2))
    # A muscle that never rises must miss, and not move at every ripple of its rest.
    return float(rests[best] + max(ASSUMED_ON_SHARE * rises[best], abs(rests[best]) / 2, 1e-30))


def _remarks(
    test: ProblemTest, traces: Mapping[Movement, Traces], setting: Setting
) -> Iterator[Sentence]:
    if test.unmeasured:
        yield words.NOT_MEASURED(conditions=[words.CONDITIONS[c]() for c in test.unmeasured])
    if test.is_all_clear:
        yield words.NOT_SEEN[test.complaint]()
    elif not test.findings and test.unmeant + test.missed > 1:
        yield words.TOO_RARE()
    elif test.findings and not _shows_complaint(test):
        yield words.OTHER_THAN_COMPLAINT()
    if not all(setting.on[muscle] for muscle in traces):
        yield words.ASSUMED_ON(share=ASSUMED_ON_SHARE)
    if len(traces) == 1 and not setting.high:
        yield words.HIGH_NOT_KNOWN()
    if not setting.has_raw:
        yield words.FROM_AN_ENVELOPE()
    envelopes = [t.envelope for each in traces.values() for taken in each.values() for t in taken]
    if (lost := float(np.isnan(np.concatenate(envelopes)).mean())) > _WORTH_SAYING_LOST:
        yield words.NOT_COUNTED(share=lost)


def _shows_complaint(test: ProblemTest) -> bool:
    is_single = len(test.on) == 1
    erring = [tally for tally in test.tallies if tally.unmeant or tally.missed]
    shown: dict[Complaint, list[object]] = {
        Complaint.OPENS: [t.unmeant and (is_single or t.muscle == Movement.EXTEND) for t in erring],
        Complaint.CLOSES: [t.unmeant and (is_single or t.muscle == Movement.FLEX) for t in erring],
        Complaint.AFTERNOON: [not t.condition.is_fresh for t in erring],
        Complaint.SWEATING: [not t.condition.is_fresh for t in erring],
        Complaint.FIRST_MINUTES: [t.condition == Condition.HANGING for t in erring],
    }
    return any(shown.get(test.complaint, [True]))
