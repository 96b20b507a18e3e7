"""What a rig does not know of itself, and the other comparisons that its readings would fit."""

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
from emgbench.devices import doubt
from emgbench.devices.doubt import Basis
from emgbench.devices.rig import RigInfo
from emgbench.units import format_volts

Variation: TypeAlias = Callable[[Comparison], Comparison]
Side: TypeAlias = Literal["output", "input"]
_SIDES: tuple[Side, ...] = ("output", "input")
_ANYTHING = (1e-3, 1e3)

MEASURE_THE_CARD = (
    "The sound card's level is not known: cards differ, and its volume may have moved. Upload "
    "emgbench's sketch and wire its second pin, as Devices ▸ Connect an electrode draws it, or use "
    "Devices ▸ Calibrate. For a finished arm, use Devices ▸ Measure the card's level first."
)
CALIBRATE_THE_INPUT = (
    "The sound input's volts are not known: inputs differ, and its recording level may have moved. "
    "Use Devices ▸ Calibrate."
)
NAME_THE_BOARD = (
    "The sketch does not say what its numbers are in volts. Upload emgbench's own sketch, or "
    "choose the board in Devices ▸ Device settings (for a command, --input-counts and "
    "--input-full-scale)."
)
_RENEW_THE_REFERENCE = (
    "The reference was measured on a bench whose volts were not known. Check the good unit again "
    "on this one."
)
TOO_CLOSE = "That is closer to its limit than this bench knows its volts."


@dataclass(frozen=True)
class Unknown:
    remedy: str
    usual: tuple[Variation, ...]
    """The ends of what is likely."""
    possible: tuple[Variation, ...] = ()
    """Beyond those, where the volts are only assumed. A pass need not hold there; a fault must."""
    may_hide_a_fault: bool = False
    """A pass must hold over what is usual, as it must for assumed volts."""


def unknowns_of(comparison: Comparison, rig: RigInfo) -> list[Unknown]:
    own, theirs = RigRecord.of(rig), comparison.good and comparison.good.rig
    found: list[Unknown] = []
    for side in _SIDES:
        scale = _scale_of(own, side, rig)
        usual = theirs and _scale_of(theirs, side, rig)
        is_shared = bool(usual and scale.is_like(usual))
        found += _of_scale(scale, side, own, _remedy(rig, side), unit=True, good=is_shared)
        if theirs and usual and not is_shared:
            found += _of_scale(usual, side, theirs, _RENEW_THE_REFERENCE, unit=False, good=True)
    return [
        *found,
        *_of_noise(rig),
        *_of_hiss(rig),
        *_of_floor(comparison),
        *_of_balance(rig),
        *_of_gaps(rig),
    ]


def _scale_of(record: RigRecord, side: Side, rig: RigInfo) -> ScaleRecord:
    """A check from an older release tells of its scales only in words."""
    if (scale := getattr(record, f"{side}_scale")) is not None:
        return scale  # type: ignore[no-any-return]
    if record.simulated or not record.calibration:
        return ScaleRecord()
    place, now = _SIDES.index(side), RigRecord.of(rig)
    name, own_name = (each.description.split(" → ")[-place] for each in (record, now))
    standing, own_standing = (each.calibration.split("; ")[-place] for each in (record, now))
    if (name.split(",")[0], standing) == (own_name.split(",")[0], own_standing):
        return _scale_of(now, side, rig)
    if "uncalibrated" not in standing or name.startswith("Board on"):
        return ScaleRecord(doubt=doubt.SUPPLY)
    return ScaleRecord(doubt=doubt.of_a_card() if side == "output" else doubt.ANY_BOARD)


def _remedy(rig: RigInfo, side: Side) -> str:
    if side == "output":
        return rig.output.scale.why_distrusted or MEASURE_THE_CARD
    return NAME_THE_BOARD if rig.input.dc_coupled else CALIBRATE_THE_INPUT


def _of_scale(
    scale: ScaleRecord, side: Side, rig: RigRecord, remedy: str, *, unit: bool, good: bool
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
        yield Unknown(TOO_CLOSE, usual)
        return
    has_knob = scale.doubt.basis == Basis.ADJUSTABLE
    stays_shared = good and not (unit and has_knob)
    possible = tuple(partial(vary, factor=factor, good=stays_shared) for factor in _ANYTHING)
    yield Unknown(remedy, usual, possible)


def _of_noise(rig: RigInfo) -> Iterator[Unknown]:
    """No Arduino is fine enough to hear a card's noise, and plugging in a charger changes it."""
    if not (most_v := rig.output.noise_v_rms):
        return

    def vary(comparison: Comparison) -> Comparison:
        return dataclasses.replace(comparison, unit=without_noise(comparison.unit, most_v))

    def vary_good(comparison: Comparison) -> Comparison:
        if (good := comparison.good) and good.rig and not good.rig.simulated:
            return dataclasses.replace(comparison, good=without_noise(good, most_v))
        return comparison

    yield Unknown(
        "The noise may be the sound card's own, which can reach "
        f"{format_volts(most_v, 'Vrms', 1)} at the contacts. Put a 220 Ω resistor between plus and "
        "minus at the contacts and set Range to Simple-low (on the fixture, use Low). If that is "
        "done already, turn the electrode's gain down, or try another card.",
        (vary, vary_good),
    )


def _of_hiss(rig: RigInfo) -> Iterator[Unknown]:
    if most_v := rig.input.most_noise_v_rms:
        yield Unknown(
            "The noise may be the board's own, which can reach "
            f"{format_volts(most_v, 'Vrms', 2)}. Read the electrode with an Uno, which is quiet.",
            (
                lambda comparison: dataclasses.replace(
                    comparison, unit=without_hiss(comparison.unit, most_v)
                ),
            ),
        )


def _of_floor(comparison: Comparison) -> Iterator[Unknown]:
    def vary(comparison: Comparison) -> Comparison:
        good = comparison.good and falling_to_zero(comparison.good)
        return dataclasses.replace(comparison, unit=falling_to_zero(comparison.unit), good=good)

    if comparison.figures.rest_is_upper_bound or comparison.usual.rest_is_upper_bound:
        remedy = "An ESP32 cannot read the end of a fall. Check with an Uno, the reference too."
        yield Unknown(remedy, (vary,), may_hide_a_fault=True)


def _of_balance(rig: RigInfo) -> Iterator[Unknown]:
    """A second pin hears left alone, and right may lie anywhere on a balance control."""
    scale = rig.output.scale
    if not scale.is_balance_assumed:
        return
    remedy = (
        "The bench's own plus and minus may differ by that much. Centre the sound card's balance, "
        "and with the four resistors set Range to Simple. If the contacts still differ, swap their "
        "wires: the electrode's fault changes sides. For CMRR, tick 'Pause for the tie switch'."
    )

    def vary(comparison: Comparison) -> Comparison:
        unit = unbalanced(
            comparison.unit, was_tied=comparison.was_tied, is_plus_heard=scale.is_by_input
        )
        return dataclasses.replace(comparison, unit=unit)

    yield Unknown(remedy, (vary,))


def _of_gaps(rig: RigInfo) -> Iterator[Unknown]:
    if rig.has_sound_card:
        yield Unknown(
            "So few breaks may be the sound card's: a driver can drop samples, and a call can dip "
            "the volume. Close other programs and check again. If it happens again, run Wiggle.",
            (lambda comparison: dataclasses.replace(comparison, unit=unbroken(comparison.unit)),),
        )
