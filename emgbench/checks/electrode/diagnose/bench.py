"""What the bench did to a check. None of it is the electrode's fault."""

import math
from collections.abc import Iterable

from emgbench.checks.electrode.diagnose.comparison import Comparison, holds_peaks
from emgbench.checks.results import Mark, Result
from emgbench.simulation.faults import Fault
from emgbench.units import format_volts

SUPPLY_CAN_CAUSE = frozenset(
    {
        Fault.NO_OUTPUT, Fault.INTERMITTENT, Fault.NOISY, Fault.LOW_GAIN, Fault.EARLY_CLIPPING,
        Fault.OFFSET,
    }
)  # fmt: skip
_UNWIRED_V = 0.5
_LEAST_SUPPLY_V = 2.9
_MOST_RIPPLE, _DEEPEST_DIP = 0.012, 0.88  # As shares of the supply.
_NOTABLE_HUM_V_RMS, _NOTABLE_LIFT_V = 1.5e-6, 0.02
_MOST_LIFT = 0.45  # Of the range.
_BLURRING_LIFT_V, _BLURRING_RIPPLE_V_RMS = 0.1, 0.015
_BLURS = {
    **dict.fromkeys(["input_noise_v_rms", "hiss_v_rms", "noise_v_rms"], 3.0),
    **dict.fromkeys(["gain", "gain_percent", "rise_ms", "fall_ms", "low_cut_hz", "rest_v"], 1.25),
}
"""The factor by which hum can carry a sound peak detector's figure past its limit."""


def supply_problem(comparison: Comparison) -> str:
    bench = comparison.unit.bench
    if bench.supply_v is None or bench.supply_v < _UNWIRED_V:
        return ""
    level = format_volts(bench.supply_v)
    least_v = comparison.ranges.least_supply_v or _LEAST_SUPPLY_V
    if (
        comparison.good
        and (usual_v := comparison.good.bench.supply_v)
        and comparison.found & SUPPLY_CAN_CAUSE
    ):
        least_v = max(least_v, 0.85 * usual_v)
    if bench.supply_v < least_v:
        return (
            f"The electrode's supply is weak: {level}, and it needs {format_volts(least_v)} or "
            "more. Charge or change the battery, then check again."
        )
    if (bench.supply_ripple_v_rms or 0.0) > _MOST_RIPPLE * bench.supply_v:
        ripple = format_volts(bench.supply_ripple_v_rms or 0.0, "Vrms")
        return (
            f"The electrode's supply is noisy: {ripple} on {level}. Run it from a battery, then "
            "check again."
        )
    if (lowest_v := bench.supply_lowest_v or 0.0) < _DEEPEST_DIP * bench.supply_v:
        return (
            f"The electrode's supply is unsteady: it dipped from {level} to "
            f"{format_volts(lowest_v)}. Check the battery and its holder, then check again."
        )
    return ""


def hum_problem(comparison: Comparison) -> str:
    """Set if the hum leaves too little of the electrode's range to judge it by."""
    if (comparison.unit.bench.hum_lift_v or 0.0) <= _MOST_LIFT * (
        comparison.figures.headroom_v or 1.0
    ):
        return ""
    return (
        "The room's hum fills much of this electrode's range, so it cannot be judged. Turn its "
        "gain down, close the fixture's box, and move away from chargers and lamps."
    )


def blur_problem(comparison: Comparison, results: Iterable[Result]) -> str:
    """Set if every miss is one that hum could cause, in a detector that holds hum's every peak."""
    units = [comparison.unit, comparison.good] if comparison.good else [comparison.unit]
    is_blurred = any(holds_peaks(unit.measurements) for unit in units) and (
        max(unit.bench.hum_lift_v or 0.0 for unit in units) > _BLURRING_LIFT_V
        or (comparison.figures.noise_v_rms or 0.0) > _BLURRING_RIPPLE_V_RMS
    )
    missed = [result for result in results if result.mark == Mark.FAIL]
    if not (is_blurred and missed and all(map(_is_a_narrow_miss, missed))):
        return ""
    return (
        "This electrode holds the peaks of hum and noise, which blur its figures by more than it "
        f"missed by ({', '.join(result.title for result in missed)}). Turn its gain down or "
        "close the fixture's box, then check it and its reference again."
    )


def _is_a_narrow_miss(result: Result) -> bool:
    blur = _BLURS.get(result.key, 1.0)
    low, high = result.low or -math.inf, math.inf if result.high is None else result.high
    return low / blur <= (result.value or 0.0) <= high * blur


def bench_notes(comparison: Comparison) -> list[str]:
    bench, notes = comparison.unit.bench, []
    lift_v = bench.hum_lift_v or 0.0
    if (bench.hum_v_rms or 0.0) > _NOTABLE_HUM_V_RMS and lift_v > _NOTABLE_LIFT_V:
        notes.append(
            f"The room put {format_volts(bench.hum_v_rms or 0.0, 'Vrms', 2)} of hum through the "
            f"contacts. It raised the rest level by {format_volts(lift_v, digits=2)}, which has "
            "been taken off. To lessen it, keep the contact leads short and twisted."
        )
    if (bench.output_hum_v_rms or 0.0) > 1e-3:
        notes.append(
            f"The output carried {format_volts(bench.output_hum_v_rms or 0.0, 'Vrms', 2)} of mains "
            "hum, which is not counted as noise. To lessen it, run the laptop on its battery."
        )
    if abs(bench.settled_by_v or 0.0) > 0.05 + lift_v / 2:
        notes.append(
            f"The rest level settled by {format_volts(abs(bench.settled_by_v or 0.0), digits=2)} "
            "after the start, and the check waited for that. Power the electrode half a minute "
            "early."
        )
    if bench.step_v and (
        comparison.figures.hiss_is_upper_bound or comparison.figures.input_noise_is_upper_bound
    ):
        notes.append(
            f"The converter's steps and scatter, of {format_volts(bench.step_v, digits=2)}, hide "
            "any noise below the bounds shown."
        )
    if problem := supply_problem(comparison):
        notes.insert(0, problem)
    elif bench.supply_v is not None and bench.supply_v >= _UNWIRED_V:
        notes.append(f"The electrode's supply held steady at {format_volts(bench.supply_v)}.")
    elif bench.supply_v is not None and Fault.NO_OUTPUT in comparison.found:
        notes.append(
            "No supply was measured. If its sensing wire is on, the electrode has no power."
        )
    return notes
