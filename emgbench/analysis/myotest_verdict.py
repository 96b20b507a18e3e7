"""From the efforts of rest, flexion and extension to a myotest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from emgbench.analysis import myotest_wording as words
from emgbench.analysis.artefacts import wording as artefact_words
from emgbench.analysis.artefacts.kinds import ArtefactKind, gravest, kinds_of
from emgbench.analysis.effort import Effort
from emgbench.analysis.levels import LEVEL
from emgbench.analysis.myotest import (
    Control,
    Interval,
    Muscle,
    Myotest,
    Rules,
    better_of,
    seem_swapped,
)
from emgbench.analysis.off_skin import OffSkin, doubts_of
from emgbench.analysis.repetitions import Repeated, repeated
from emgbench.arrays import Flags, Floats
from emgbench.storage.sentences import Sentence

Takes: TypeAlias = Sequence[Sequence[Effort]]
"""Every take of one movement, each with the flexor's effort and then the extensor's."""
Levels: TypeAlias = list[Repeated | None]
_MOST_AT_THE_SKIN_V = LEVEL.maximum / 4
_ANSWERS_FROM = 2.0  # Times rest.
_PROVEN_SHARE = 0.4
_MISSED_BELOW = 1 / 3  # Of the usual repetition.
_COULD_HIDE_A_HOLD_S, _COULD_HIDE_SHARE = 2.0, 0.5


@dataclass(frozen=True)
class Scale:
    is_in_volts: bool
    """Whether the efforts are in volts at the skin. If not, they share some other unit."""
    volts_range: tuple[float, float] = (1.0, 1.0)


def judge_myotest(
    movements: Sequence[Takes], rules: Rules, scale: Scale, *, is_above_elbow: bool = False
) -> Myotest:
    """`movements` are rest, flexion and extension."""
    names = words.muscle_names(is_above_elbow=is_above_elbow)
    rests = [repeated([t[n].during(t[n].is_known) for t in movements[0]]) for n in range(2)]
    table = [
        rests,
        *(_levels(takes, own, rests, rules, scale) for own, takes in enumerate(movements[1:])),
    ]
    doubts = doubts_of(movements, table)
    off_skin = [muscle for muscle, doubt in doubts.items() if doubt == OffSkin.LIKELY]
    for muscle in range(2):
        if muscle in off_skin or all(take[muscle].is_flat for takes in movements for take in takes):
            table[1 + muscle][muscle] = None
    by_muscle = [[rests[n], table[1 + n][n], table[2 - n][n]] for n in range(2)]
    muscles = [_muscle(levels, scale) for levels in by_muscle]
    control, reason = _control(muscles, rules, names)
    warnings = [words.ONLY_HUM(muscle=names[n]) for n in doubts if n not in off_skin]
    warnings += _warnings(movements, muscles, names)
    mixed_up = [
        words.WORKS_AT_REST(muscle=n)
        for n, m in zip(names, muscles, strict=True)
        if m.works_at_rest
    ]
    floating = [words.ONLY_HUM(muscle=names[n]) for n in off_skin]
    if hidden := floating or _why_hidden(movements, table, names) or mixed_up:
        control = Control.SINGLE_SITE if control == Control.TWO_SITE else control
        reason, warnings = hidden[0], hidden[1:] + warnings
    elif any(
        _control([_muscle(levels, scale, lean) for levels in by_muscle], rules, names)[0] != control
        for lean in (-1, 1)
    ):
        warnings.insert(0, words.MARGINAL())
    found = (a for takes in movements for take in takes for e in take for a in e.artefacts)
    return Myotest(
        control, muscles[0], muscles[1], tuple(warnings), reason, rules, inconclusive=bool(hidden),
        artefacts=tuple(kinds_of(found)), is_above_elbow=is_above_elbow,
    )  # fmt: skip


def _levels(takes: Takes, own: int, rests: Levels, rules: Rules, scale: Scale) -> Levels:
    """Both levels during a movement. A muscle counts as usable only on what is proven muscle."""
    holds = [(take, hold) for take in takes for hold in _holds(take, own, rests)]
    sizes = [_median(take[own].during(hold[own])) for take, hold in holds]
    usual = np.nanmedian(sizes) if np.isfinite(sizes).any() else 0.0
    holds = [
        each for each, size in zip(holds, sizes, strict=True) if not size < _MISSED_BELOW * usual
    ]
    levels = [repeated([take[n].during(hold[n]) for take, hold in holds]) for n in range(2)]
    if _muscle([rests[own], levels[own], None], scale).is_usable(rules):
        proven = [_if_proven(take[own], hold[own]) for take, hold in holds]
        # Where most contractions were something else, the others are likely to be more of it.
        seen = sum(len(take[own].during(hold[own])) > 0 for take, hold in holds)
        is_usual = sum(len(each) > 0 for each in proven) >= seen / 2
        levels[own] = repeated(proven) if is_usual else None
    elif not any(_was_heard(take, own, rests) for take in takes):
        levels[own] = None
    return levels


def _was_heard(take: Sequence[Effort], own: int, rests: Levels) -> bool:
    """Whether its electrode was on the skin for a contraction. If not, silence says nothing."""
    take = [each.in_contact() if n == own else each for n, each in enumerate(take)]
    return any(len(take[own].during(hold[own])) for hold in _holds(take, own, rests))


def _holds(take: Sequence[Effort], own: int, rests: Levels) -> Iterator[list[Flags]]:
    """Each contraction's blocks for each muscle. If its own is silent, the other times it."""
    answers = [
        bool(rest and effort.top > _ANSWERS_FROM * rest.level)
        for effort, rest in zip(take, rests, strict=True)
    ]
    timer = own if answers[own] or not answers[1 - own] else 1 - own
    # With nothing to time it by, the movement may lie in what an artefact has hidden.
    is_seen = [answers[timer] or not _could_hide_a_hold(effort) for effort in take]
    return ([hold & each for each in is_seen] for hold in take[timer].holds())


def _if_proven(effort: Effort, hold: Flags) -> Floats:
    levels = effort.during(hold)
    is_proven = len(effort.during(hold, proven_only=True)) > _PROVEN_SHARE * len(levels)
    return levels if is_proven else levels[:0]


def _median(levels: Floats) -> float:
    return float(np.median(levels)) if len(levels) else np.nan


def _could_hide_a_hold(effort: Effort) -> bool:
    return (
        effort.longest_hidden_s >= _COULD_HIDE_A_HOLD_S
        or effort.is_known.mean() < _COULD_HIDE_SHARE
    )


def _muscle(levels: Levels, scale: Scale, lean: int = 0) -> Muscle:
    """`levels` are at rest, active and in the other movement.

    `lean` moves the active level to the low or the high end of its repetitions' interval.
    """
    rest, active, other = (each.level if each else None for each in levels)
    if active and levels[1] and levels[1].count > 1:
        active *= (levels[1].factor or 1.0) ** lean

    def over(level: float | None) -> float | None:
        if active is None or level is None:
            return None
        return active / max(level, active / 1000, 1e-30)

    def interval(each: Repeated | None) -> Interval:
        if not (each and each.factor and scale.is_in_volts):
            return None
        low, high = (np.hypot(np.log(each.factor), np.log(end)) for end in scale.volts_range)
        return each.level * float(np.exp(-low)), each.level * float(np.exp(high))

    rest_v, active_v, other_v = (v if scale.is_in_volts else None for v in (rest, active, other))
    return Muscle(
        rest_v_rms=rest_v, active_v_rms=active_v, antagonist_v_rms=other_v,
        over_rest=over(rest), over_antagonist=over(other),
        rest_interval_v_rms=interval(levels[0]), active_interval_v_rms=interval(levels[1]),
        antagonist_interval_v_rms=interval(levels[2]),
        repetitions=levels[1].count if levels[1] else 0,
        scatter=levels[1].scatter if levels[1] else None,
    )  # fmt: skip


def _control(
    muscles: list[Muscle], rules: Rules, names: Sequence[Sentence]
) -> tuple[Control, Sentence]:
    if seem_swapped(muscles):
        return Control.SINGLE_SITE, words.SWAPPED()
    why = [
        _why_unusable(n, m, rules)
        for n, m in zip(names, muscles, strict=True)
        if not m.is_usable(rules)
    ]
    better = names[better_of(muscles, rules)]
    if len(why) == len(muscles):
        return Control.NONE, words.NEITHER(why=why)
    if why:
        return Control.SINGLE_SITE, words.ONLY_ONE(why=why, muscle=better)
    for name, own, other in zip(names, muscles, muscles[::-1], strict=True):
        if (own.over_antagonist or 0.0) < rules.over_other:
            why.append(words.NOT_APART(muscle=name))
        elif (own.active_v_rms or 1.0) - (other.antagonist_v_rms or 0.0) < rules.lead_v_rms:
            why.append(words.SMALL_LEAD(muscle=name, lead_v=rules.lead_v_rms))
    if why:
        return Control.SINGLE_SITE, words.BETTER_ALONE(why=why[0], muscle=better)
    return Control.TWO_SITE, words.BOTH_SUIT()


def _why_unusable(name: Sentence, muscle: Muscle, rules: Rules) -> Sentence:
    if (over_rest := muscle.over_rest or 0.0) < rules.over_rest:
        return words.NEAR_REST(muscle=name, ratio=over_rest)
    return words.WEAK(muscle=name, level_v=muscle.active_v_rms or 0.0)


def _why_hidden(
    movements: Sequence[Takes], table: list[Levels], names: Sequence[Sentence]
) -> list[Sentence]:
    """One sensor's fault can leave the other with too little, which is then not its own doing."""
    faults, others = list[Sentence](), list[Sentence]()
    for movement, takes, levels in zip(words.MOVEMENTS, movements, table, strict=True):
        for muscle in (n for n, level in enumerate(levels) if level is None):
            about = {"movement": movement(), "muscle": names[muscle]}
            efforts = [take[muscle] for take in takes]
            if all(effort.is_flat for effort in efforts):
                faults.append(words.NO_SIGNAL(muscle=names[muscle]))
            elif kind := gravest(each for effort in efforts for each in effort.artefacts):
                artefact, remedy = artefact_words.NAMES[kind](), artefact_words.REMEDIES[kind]()
                faults.append(words.HIDDEN(**about, artefact=artefact, remedy=remedy))
            elif all(effort.is_proven.all() for effort in efforts):
                others.append(words.TOO_BRIEF(**about))
            else:
                faults.append(words.ONLY_PULSES(**about))
    return faults or others


def _warnings(
    movements: Sequence[Takes], muscles: list[Muscle], names: Sequence[Sentence]
) -> Iterator[Sentence]:
    if any((muscle.active_v_rms or 0.0) > _MOST_AT_THE_SKIN_V for muscle in muscles):
        yield words.TOO_LARGE()
    for muscle, name in enumerate(names):
        efforts = [[take[muscle] for take in takes] for takes in movements]
        kinds = [kinds_of(a for effort in each for a in effort.artefacts) for each in efforts]
        for kind in ArtefactKind:
            if during := [
                m() for m, found in zip(words.MOVEMENTS, kinds, strict=True) if kind in found
            ]:
                artefact, remedy = artefact_words.NAMES[kind](), artefact_words.REMEDIES[kind]()
                yield words.ARTEFACT(
                    muscle=name, artefact=artefact, movements=during, remedy=remedy
                )
        if any(effort.is_clipped for each in efforts for effort in each):
            yield words.CLIPPED(muscle=name)
