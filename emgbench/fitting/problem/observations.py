"""What one electrode did in one condition: its errors, and the character of its signal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.analysis.artefacts.runs import runs_of, widened
from emgbench.arrays import Flags, Floats
from emgbench.fitting.problem.traces import RATE_HZ, Trace
from emgbench.fitting.tasks import Movement
from emgbench.records.problems import Condition, Tally

_MOVES_AFTER_S, _ONE_MOVEMENT_WITHIN_S = 0.1, 0.4
_RELAXES_IN_S, _SETTLES_IN_S, _ANTICIPATES_S = 1.3, 2.0, 0.5
_MISSED_SHARE = 0.5
_RIPPLE_S = 0.6
_AT_THE_TOP = 0.985


@dataclass(frozen=True)
class Observation:
    """A level that could not be measured is NaN."""

    condition: Condition
    muscle: Movement
    unmeant: int
    missed: int
    asked: int
    rest: float
    held: float
    """The usual level of a firm effort."""
    holds: tuple[float, ...]
    other: float
    """The usual level in the other movement."""
    unwanted: float
    """The usual level while it moves unmeant."""
    unwanted_share: float
    """Of the time in which nothing was asked of this muscle."""
    ripple: float
    unwanted_ripple: float
    """Each is the envelope's quick scatter, as a share of its level."""
    top: float
    top_share: float
    """Of a firm effort's time, at the highest level that was seen."""
    hold_crest: float
    """A firm effort's peak over its usual level."""
    unwanted_by: dict[ArtefactKind, float]
    hidden_by: dict[ArtefactKind, float]
    """The share of the unmeant time, and of the missed efforts, that each artefact covers."""
    lifting_s: float
    median_hz: float

    def tally(self) -> Tally:
        rest, held, median_hz = (
            None if np.isnan(each) else each for each in (self.rest, self.held, self.median_hz)
        )
        counts = self.unmeant, self.missed, self.asked
        return Tally(self.condition, int(self.muscle), *counts, rest, held, median_hz)


def observe(
    condition: Condition, muscle: Movement, traces: Sequence[Trace], on: float, needed: float
) -> Observation:
    """`traces` are the condition's takes, in their order. A firm effort must reach `needed`."""
    own = [trace for trace in traces if trace.movement == muscle]
    holds = [hold for t in own if np.isfinite(hold := t.envelope[t.is_settled]).mean() > 0.5]
    before = [None, *(trace.movement for trace in traces)]
    idle = [_is_idle(t, muscle, last) for t, last in zip(traces, before, strict=False)]
    moving = [_is_moving(t.envelope, on) & flags for t, flags in zip(traces, idle, strict=True)]
    missed = [t for t in own if np.mean(t.envelope[t.is_settled] < needed) > _MISSED_SHARE]
    unwanted = [
        t.envelope[run] for t, flags in zip(traces, moving, strict=True) for run in _slices(flags)
    ]
    top = float(np.fmax.reduce(np.concatenate([trace.envelope for trace in traces])))
    return Observation(
        condition, muscle,
        unmeant=sum(map(_count_movements, moving)),
        missed=len(missed),
        asked=len(holds),
        rest=level_in(traces, Movement.REST),
        held=usual(holds),
        holds=tuple(usual([hold]) for hold in holds),
        other=level_in(traces, Movement(1 - muscle)),
        unwanted=usual(unwanted),
        unwanted_share=sum(map(len, unwanted)) / max(1, sum(int(each.sum()) for each in idle)),
        ripple=_ripple([hold for hold in holds if np.nanmax(hold) < _AT_THE_TOP * top]),
        unwanted_ripple=_ripple(unwanted),
        top=top,
        top_share=usual([np.array([np.mean(hold > _AT_THE_TOP * top) for hold in holds])]),
        hold_crest=usual([np.array([_crest(trace) for trace in own])]),
        unwanted_by=_covered(traces, moving),
        hidden_by=_covered(missed, [trace.is_settled for trace in missed]),
        lifting_s=sum(int(_within(t, ArtefactKind.LIFT_OFF).sum()) for t in traces) / RATE_HZ,
        median_hz=usual([np.array([trace.median_hz for trace in own], float)]),
    )  # fmt: skip


def usual(parts: Sequence[Floats]) -> float:
    """The median of all known values, or NaN."""
    values = np.concatenate([np.zeros(0), *parts])
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else float("nan")


def level_in(traces: Sequence[Trace], movement: Movement) -> float:
    return usual([t.envelope[t.is_settled] for t in traces if t.movement == movement])


def _count_movements(is_moving: Flags) -> int:
    return len(runs_of(widened(is_moving, _ONE_MOVEMENT_WITHIN_S * RATE_HZ / 2)))


def _is_idle(trace: Trace, muscle: Movement, last: Movement | None) -> Flags:
    """Where nothing is asked of this muscle, and it has had time to relax."""
    from_s = _SETTLES_IN_S if last is None else _RELAXES_IN_S * (last == muscle)
    is_idle = (trace.times_s >= from_s) & np.isfinite(trace.envelope)
    if trace.movement == muscle:
        is_idle &= ~widened(trace.is_cued, _ANTICIPATES_S * RATE_HZ)
    return is_idle


def _is_moving(envelope: Floats, on: float) -> Flags:
    """Where the level stays over ON for long enough to move a motor."""
    is_over = envelope >= on
    for run in _slices(is_over):
        is_over[run] = run.stop - run.start >= _MOVES_AFTER_S * RATE_HZ
    return is_over


def _slices(flags: Flags) -> list[slice]:
    return [slice(start, end) for start, end in runs_of(flags).tolist()]


def _crest(trace: Trace) -> float:
    peak = float(np.fmax.reduce(trace.envelope[trace.is_cued]))
    return peak / max(usual([trace.envelope[trace.is_settled]]), 1e-30)


def _ripple(stretches: Sequence[Floats]) -> float:
    """A parabola is taken out of each piece, because an effort's own rise and fall is no ripple."""
    length = round(_RIPPLE_S * RATE_HZ)
    trends = np.polynomial.legendre.legvander(np.linspace(-1, 1, length), 2)
    detrend = np.eye(length) - trends @ np.linalg.pinv(trends)
    pieces = [each[: len(each) // length * length].reshape(-1, length) for each in stretches]
    return usual([(p @ detrend).std(axis=1) / np.maximum(p.mean(axis=1), 1e-30) for p in pieces])


def _within(trace: Trace, kind: ArtefactKind) -> Flags:
    flags, times_s = np.zeros(len(trace.envelope), bool), trace.times_s
    for each in (each for each in trace.artefacts if each.kind == kind):
        flags |= (times_s >= each.start_s) & (times_s < each.end_s)
    return flags & trace.is_false


def _covered(traces: Sequence[Trace], when: Sequence[Flags]) -> dict[ArtefactKind, float]:
    pairs, total = list(zip(traces, when, strict=True)), max(1, sum(int(f.sum()) for f in when))
    return {k: sum(int((_within(t, k) & f).sum()) for t, f in pairs) / total for k in ArtefactKind}
