"""Recomputes a unit's figures for each error that the rig might have made."""

import math
from typing import TypeVar

import msgspec
from msgspec.structs import replace

from emgbench.checks.figures import FEW_DROPOUTS, Curve, Measured

M = TypeVar("M", bound=Measured)
S = TypeVar("S", bound=msgspec.Struct)
_AT_THE_CONTACTS = ("input_noise_v_rms", "hum_v_rms")
_AT_THE_OUTPUT = (
    "rest_v", "noise_v_rms", "max_output_v", "rectified_noise_v", "headroom_v", "hiss_v_rms",
    "hum_lift_v", "step_v",
)  # fmt: skip
_LEAST_BALANCE = 0.1  # A ratio below this is a broken wire, not a balance control.
_NOISE_CREST = 3.0
_HISS_SPREAD = 1.3  # The ratio by which two short measurements of one noise can differ.
_READ_LOW = 2.0  # Under a tone, a detector's noise is estimated to about this factor.


def rescaled(unit: M, contacts: float = 1.0, output: float = 1.0) -> M:
    """The figures if the true volts at the contacts and the output were these multiples."""
    gain = output / contacts
    factors = dict.fromkeys(_AT_THE_CONTACTS, contacts) | dict.fromkeys(_AT_THE_OUTPUT, output)
    factors |= {"gain": gain, "on_threshold_v_rms": 1 / gain}
    curves = unit.curves
    return replace(
        unit,
        measurements=_multiplied(unit.measurements, factors),
        bench=_multiplied(unit.bench, factors),
        curves=replace(
            curves,
            response=_stretched(curves.response, 1.0, gain),
            levels=_stretched(curves.levels, contacts, output),
        ),
    )


def _multiplied(figures: S, factors: dict[str, float]) -> S:
    values = {name: getattr(figures, name, None) for name in factors}
    return replace(figures, **{n: v * factors[n] for n, v in values.items() if v is not None})


def _stretched(curve: Curve, x: float, y: float) -> Curve:
    return Curve(tuple(x * each for each in curve.x), tuple(y * each for each in curve.y))


def without_noise(unit: M, most_v_rms: float) -> M:
    """The figures if up to `most_v_rms` of the input noise came from the rig."""
    figures = unit.measurements
    if not (figures.gain and (noise_v := figures.input_noise_v_rms)):
        return unit
    # Assume a peak detector, since noise hides the slow fall that would identify one.
    is_envelope = figures.output == "envelope"
    crest = _NOISE_CREST if is_envelope else 1.0
    left = _share_left(noise_v, crest * most_v_rms)
    factors = {"input_noise_v_rms": left, "noise_v_rms": left}
    if is_envelope:  # The decay after each noise peak looks like hiss.
        factors["hiss_v_rms"] = _share_left(figures.hiss_v_rms, figures.gain * noise_v * (1 - left))
    if is_envelope and figures.rest_v:
        whole_v = min(max(most_v_rms, noise_v), _READ_LOW * noise_v)
        lift_v = crest * figures.gain * (whole_v - _rms_minus(whole_v, most_v_rms))
        factors["rest_v"] = max(0.0, 1 - lift_v / abs(figures.rest_v))
    return replace(unit, measurements=_multiplied(figures, factors))


def without_hiss(unit: Measured, most_v_rms: float) -> Measured:
    """The figures if up to `most_v_rms` of the output's white noise came from the ADC."""
    figures = unit.measurements
    hiss_v = min(figures.hiss_v_rms or 0.0, _HISS_SPREAD * most_v_rms)
    factors = {
        name: _share_left(getattr(figures, name), hiss_v) for name in ("hiss_v_rms", "noise_v_rms")
    }
    return replace(unit, measurements=_multiplied(figures, factors))


def _share_left(whole_v_rms: float | None, part_v_rms: float) -> float:
    return _rms_minus(whole_v_rms, part_v_rms) / whole_v_rms if whole_v_rms else 1.0


def _rms_minus(whole_v_rms: float, part_v_rms: float) -> float:
    return math.sqrt(max(0.0, whole_v_rms**2 - part_v_rms**2))


def unbalanced(unit: Measured, *, was_tied: bool, is_plus_heard: bool) -> Measured:
    """The figures if the rig caused the imbalance between plus and minus."""
    figures = unit.measurements
    plus, minus = figures.plus_gain or 0.0, figures.minus_gain or 0.0
    if not min(plus, minus) > _LEAST_BALANCE * max(plus, minus):
        return unit
    untied = ["imbalance_cmrr"] if was_tied else ["imbalance_cmrr", "cmrr", "mains_cmrr"]
    bounds = {f"{name}_is_lower_bound": True for name in untied}
    true = plus if is_plus_heard else max(plus, minus)
    evened = replace(figures, plus_gain=true, minus_gain=true, **bounds)
    return rescaled(replace(unit, measurements=evened), contacts=(plus + minus) / (2 * true))


def falling_to_zero(unit: M) -> M:
    """The figures if the output fell on below the ADC's floor, where it cannot be timed."""
    figures, answer_v = unit.measurements, max(unit.curves.step.y, default=0.0)
    if not (figures.rest_is_upper_bound and figures.fall_ms and answer_v > 0):
        return unit
    hidden = max(figures.rest_v or 0.0, 0.0) / answer_v
    longer = math.log(9) / math.log((0.9 + hidden) / (0.1 + hidden))
    return replace(unit, measurements=replace(figures, fall_ms=longer * figures.fall_ms))


def unbroken(unit: Measured) -> Measured:
    """The figures if the rig caused the few dropouts that were seen."""
    if not 0 < (unit.measurements.dropouts or 0) <= FEW_DROPOUTS:
        return unit
    return replace(unit, measurements=replace(unit.measurements, dropouts=0))
