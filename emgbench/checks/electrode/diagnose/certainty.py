"""Keeps a pass or a fail only if it holds over the whole of the rig's uncertainty."""

import itertools
from collections.abc import Iterable, Sequence
from functools import reduce

from emgbench.checks.electrode.diagnose.comparison import Comparison
from emgbench.checks.electrode.diagnose.judge import (
    Diagnosis,
    dead_evidence,
    list_figures,
    mark_figures,
)
from emgbench.checks.electrode.diagnose.unknowns import Unknown, Variation, unknowns_of
from emgbench.checks.results import Mark
from emgbench.checks.wording import bench as words
from emgbench.checks.wording import without_repeats
from emgbench.devices.rig import RigInfo
from emgbench.simulation.faults import Fault


def diagnose(comparison: Comparison, rig: RigInfo) -> Diagnosis:
    """Trusts a level that was typed or calibrated, and warns on each fault that depends on it."""
    diagnosis, moved = _diagnose(comparison, rig), rig.with_its_volumes_moved()
    if diagnosis.evidence and moved != rig:
        for fault in diagnosis.evidence.keys() - _diagnose(comparison, moved).evidence.keys():
            diagnosis.add_evidence(fault, words.LOOK_AT_THE_VOLUME())
    return diagnosis


def _diagnose(comparison: Comparison, rig: RigInfo) -> Diagnosis:
    unknowns = unknowns_of(comparison, rig)
    sides = _sides(comparison)
    undecided = _undecided(comparison, sides, unknowns)
    if dead := dead_evidence(comparison):
        # A dead output has no figure to vary, and a wrongly assumed scale could also explain it.
        assumed = [each.remedy for each in unknowns if each.possible and each.remedy]
        rests_wrongly = sides.get("rest_v") and "rest_v" not in undecided
        if assumed and list(dead) == [Fault.NO_OUTPUT] and not rests_wrongly:
            return Diagnosis(list_figures(comparison), doubts=[words.MAY_BE_SILENT(), *assumed])
        return Diagnosis(list_figures(comparison), dead)
    diagnosis = mark_figures(comparison, undecided)
    if undecided:
        causes = [each for each in unknowns if _undecided(comparison, sides, [each])]
        causes = causes or [each for each in unknowns if each.possible] or unknowns
        titles = [result.title for result in diagnosis.results if result.mark == Mark.UNDECIDED]
        remedies = [each.remedy for each in causes if each.remedy] or [words.TOO_CLOSE()]
        diagnosis.doubts = [words.CANNOT_DECIDE(titles=titles), *without_repeats(remedies)]
    return diagnosis


def _sides(comparison: Comparison, variations: Iterable[Variation] = ()) -> dict[str, int]:
    """For each figure, -1 below its limits, 1 above them, and 0 within."""
    varied = reduce(lambda so_far, vary: vary(so_far), variations, comparison)
    return {result.key: result.side for result in mark_figures(varied).results}


def _undecided(
    comparison: Comparison, sides: dict[str, int], unknowns: Sequence[Unknown]
) -> set[str]:
    def moved(variations: Iterable[Iterable[Variation]]) -> set[str]:
        others = [_sides(comparison, each) for each in variations]
        return {key for key, side in sides.items() if any(o.get(key, 0) != side for o in others)}

    def corners(unknowns: Iterable[Unknown]) -> Iterable[Iterable[Variation]]:
        return itertools.product(*(each.usual for each in unknowns))

    outside = {key for key, side in sides.items() if side}
    # Where the volts are known, a figure within its limits passes, however narrowly.
    doubtful_passes = (
        moved(corners(each for each in unknowns if each.possible or each.may_hide_a_fault))
        - outside
    )
    if not outside:
        return doubtful_passes
    beyond = ([vary] for each in unknowns for vary in each.possible)
    return doubtful_passes | (outside & moved([*corners(unknowns), *beyond]))
