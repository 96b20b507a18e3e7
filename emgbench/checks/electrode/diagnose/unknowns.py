"""The rig's uncertainties, each as variations of the comparison that fit the same readings."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

from emgbench.checks.electrode.diagnose.comparison import Comparison
from emgbench.checks.electrode.diagnose.rescale import (
    falling_to_zero,
    rescaled,
    unbalanced,
    unbroken,
    without_hiss,
    without_noise,
)
from emgbench.checks.report import RigRecord, ScaleRecord
from emgbench.checks.wording import bench as words
from emgbench.devices import doubt
from emgbench.devices.doubt import Basis
from emgbench.devices.interface import SideInfo
from emgbench.devices.rig import RigInfo
from emgbench.storage.sentences import Sentence

Variation: TypeAlias = Callable[[Comparison], Comparison]
Side: TypeAlias = Literal["output", "input"]
_SIDES: tuple[Side, ...] = ("output", "input")
_ANYTHING = (1e-3, 1e3)


@dataclass(frozen=True)
class Unknown:
    remedy: Sentence | None
    """None for the tolerance of volts that are known, which nothing can narrow."""
    usual: tuple[Variation, ...]
    """The variations at the ends of the likely range."""
    possible: tuple[Variation, ...] = ()
    """Extreme variations, for volts that are only assumed. A fault must hold even for these."""
    may_hide_a_fault: bool = False
    """Whether a pass must hold for the `usual` variations, as it must for assumed volts."""


def unknowns_of(comparison: Comparison, rig: RigInfo) -> list[Unknown]:
    own, theirs = RigRecord.of(rig), comparison.good and comparison.good.rig
    found: list[Unknown] = []
    for side in _SIDES:
        scale = _scale_of(own, side, rig)
        usual = theirs and _scale_of(theirs, side, rig)
        is_shared = bool(usual and scale.is_like(usual))
        found += _of_scale(scale, side, own, scale_remedy(rig, side), unit=True, good=is_shared)
        if theirs and usual and not is_shared:
            found += _of_scale(
                usual, side, theirs, words.RENEW_THE_REFERENCE(), unit=False, good=True
            )
    return [
        *found,
        *_of_noise(rig),
        *_of_hiss(rig),
        *_of_floor(comparison),
        *_of_balance(rig),
        *_of_gaps(rig),
    ]


def _scale_of(record: RigRecord, side: Side, rig: RigInfo) -> ScaleRecord:
    if (scale := getattr(record, f"{side}_scale")) is not None:
        return scale  # type: ignore[no-any-return]
    if record.simulated or not record.calibration:
        return ScaleRecord()
    return _scale_in_old_text(record, side, getattr(rig, side))


def _scale_in_old_text(record: RigRecord, side: Side, today: SideInfo) -> ScaleRecord:
    """Older releases stored no scales, so their fixed English text is parsed for them."""
    place = _SIDES.index(side)
    name = record.description.split(" → ")[-place].removesuffix(" (uncalibrated)")
    state, _, date = record.calibration.split("; ")[-place].partition(" ")[2].partition(" ")
    scale, is_same_device = today.scale, name.split(",")[0] == today.name.split(",")[0]
    is_as_stored = not scale.is_by_input and (scale.doubt.is_known or not date)
    if is_same_device and is_as_stored and date == scale.calibrated_on:
        return ScaleRecord.of(today)
    if state != "uncalibrated" or name.startswith("Board on"):
        return ScaleRecord(doubt=doubt.SUPPLY)
    return ScaleRecord(doubt=doubt.of_a_card() if side == "output" else doubt.ANY_BOARD)


def scale_remedy(rig: RigInfo, side: Side) -> Sentence:
    """How the user can make that side's volts known."""
    if side == "output":
        return rig.output.scale.why_distrusted or words.MEASURE_THE_CARD()
    return words.NAME_THE_BOARD() if rig.input.dc_coupled else words.CALIBRATE_THE_INPUT()


def _of_scale(
    scale: ScaleRecord, side: Side, rig: RigRecord, remedy: Sentence, *, unit: bool, good: bool
) -> Iterator[Unknown]:
    if scale.doubt == doubt.EXACT:
        return
    # Where the input measured the output, its error is in both, and so is not in a gain.
    moves_contacts = side == "output" or bool(rig.output_scale and rig.output_scale.is_by_input)

    def vary(comparison: Comparison, factor: float, *, good: bool) -> Comparison:
        change = partial(
            rescaled,
            contacts=factor if moves_contacts else 1.0,
            output=factor if side == "input" else 1.0,
        )
        return dataclasses.replace(
            comparison,
            unit=change(comparison.unit) if unit else comparison.unit,
            good=comparison.good and (change(comparison.good) if good else comparison.good),
        )

    usual = tuple(partial(vary, factor=f, good=good) for f in (scale.doubt.least, scale.doubt.most))
    if scale.doubt.is_known:
        yield Unknown(None, usual)
        return
    has_knob = scale.doubt.basis == Basis.ADJUSTABLE
    stays_shared = good and not (unit and has_knob)
    possible = tuple(partial(vary, factor=factor, good=stays_shared) for factor in _ANYTHING)
    yield Unknown(remedy, usual, possible)


def _of_noise(rig: RigInfo) -> Iterator[Unknown]:
    """A card's noise is too small for an Arduino to measure, and changes with the charger."""
    if not (most_v := rig.output.noise_v_rms):
        return

    def vary(comparison: Comparison) -> Comparison:
        return dataclasses.replace(comparison, unit=without_noise(comparison.unit, most_v))

    def vary_good(comparison: Comparison) -> Comparison:
        if (good := comparison.good) and good.rig and not good.rig.simulated:
            return dataclasses.replace(comparison, good=without_noise(good, most_v))
        return comparison

    yield Unknown(words.MAY_BE_CARD_NOISE(most_v_rms=most_v), (vary, vary_good))


def _of_hiss(rig: RigInfo) -> Iterator[Unknown]:
    def vary(comparison: Comparison) -> Comparison:
        return dataclasses.replace(comparison, unit=without_hiss(comparison.unit, most_v))

    if most_v := rig.input.most_noise_v_rms:
        yield Unknown(words.MAY_BE_BOARD_NOISE(most_v_rms=most_v), (vary,))


def _of_floor(comparison: Comparison) -> Iterator[Unknown]:
    def vary(comparison: Comparison) -> Comparison:
        good = comparison.good and falling_to_zero(comparison.good)
        return dataclasses.replace(comparison, unit=falling_to_zero(comparison.unit), good=good)

    if comparison.figures.rest_is_upper_bound or comparison.usual.rest_is_upper_bound:
        yield Unknown(words.FALL_BELOW_FLOOR(), (vary,), may_hide_a_fault=True)


def _of_balance(rig: RigInfo) -> Iterator[Unknown]:
    """The second pin measures only left, so a balance control can change right unnoticed."""
    scale = rig.output.scale
    if not scale.is_balance_assumed:
        return

    def vary(comparison: Comparison) -> Comparison:
        unit = unbalanced(
            comparison.unit, was_tied=comparison.was_tied, is_plus_heard=scale.is_by_input
        )
        return dataclasses.replace(comparison, unit=unit)

    yield Unknown(words.MAY_BE_BALANCE(), (vary,))


def _of_gaps(rig: RigInfo) -> Iterator[Unknown]:
    def vary(comparison: Comparison) -> Comparison:
        return dataclasses.replace(comparison, unit=unbroken(comparison.unit))

    if rig.has_sound_card:
        yield Unknown(words.MAY_BE_CARD_BREAKS(), (vary,))
