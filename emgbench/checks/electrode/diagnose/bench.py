"""What the bench did to a check. None of it is the electrode's fault."""

import math
from collections.abc import Iterable

from emgbench.checks.electrode.diagnose.comparison import Comparison, holds_peaks
from emgbench.checks.results import Mark, Result
from emgbench.checks.wording import bench as words
from emgbench.simulation.faults import Fault
from emgbench.storage.sentences import Sentence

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
_MOST_LIFT = 0.45  # As a share of the output's range.
_BLURRING_LIFT_V, _BLURRING_RIPPLE_V_RMS = 0.1, 0.015
_BLURS = {
    **dict.fromkeys(["input_noise_v_rms", "hiss_v_rms", "noise_v_rms"], 3.0),
    **dict.fromkeys(["gain", "gain_percent", "rise_ms", "fall_ms", "low_cut_hz", "rest_v"], 1.25),
}
"""The factor by which hum can carry a sound peak detector's figure past its limit."""


def supply_problem(comparison: Comparison) -> Sentence | None:
    bench = comparison.unit.bench
    if bench.supply_v is None or bench.supply_v < _UNWIRED_V:
        return None
    least_v = comparison.ranges.least_supply_v or _LEAST_SUPPLY_V
    if (
        comparison.good
        and (usual_v := comparison.good.bench.supply_v)
        and comparison.found & SUPPLY_CAN_CAUSE
    ):
        least_v = max(least_v, 0.85 * usual_v)
    if bench.supply_v < least_v:
        return words.SUPPLY_WEAK(supply_v=bench.supply_v, least_v=least_v)
    if (ripple_v := bench.supply_ripple_v_rms or 0.0) > _MOST_RIPPLE * bench.supply_v:
        return words.SUPPLY_NOISY(supply_v=bench.supply_v, ripple_v_rms=ripple_v)
    if (lowest_v := bench.supply_lowest_v or 0.0) < _DEEPEST_DIP * bench.supply_v:
        return words.SUPPLY_UNSTEADY(supply_v=bench.supply_v, lowest_v=lowest_v)
    return None


def hum_problem(comparison: Comparison) -> Sentence | None:
    """The reason to give no verdict, if hum fills too much of the electrode's range."""
    lift_v, range_v = comparison.unit.bench.hum_lift_v or 0.0, comparison.figures.headroom_v or 1.0
    return words.HUM_FILLS_RANGE() if lift_v > _MOST_LIFT * range_v else None


def blur_problem(comparison: Comparison, results: Iterable[Result]) -> Sentence | None:
    """The reason to give no verdict, if hum on a peak detector could explain every failure."""
    units = [comparison.unit, comparison.good] if comparison.good else [comparison.unit]
    is_blurred = any(holds_peaks(unit.measurements) for unit in units) and (
        max(unit.bench.hum_lift_v or 0.0 for unit in units) > _BLURRING_LIFT_V
        or (comparison.figures.noise_v_rms or 0.0) > _BLURRING_RIPPLE_V_RMS
    )
    missed = [result for result in results if result.mark == Mark.FAIL]
    if not (is_blurred and missed and all(map(_is_a_narrow_miss, missed))):
        return None
    return words.HUM_BLURS(titles=[result.title for result in missed])


def _is_a_narrow_miss(result: Result) -> bool:
    blur = _BLURS.get(result.key, 1.0)
    low, high = result.low or -math.inf, math.inf if result.high is None else result.high
    return low / blur <= (result.value or 0.0) <= high * blur


def bench_notes(comparison: Comparison) -> list[Sentence]:
    bench, figures, notes = comparison.unit.bench, comparison.figures, []
    lift_v = bench.hum_lift_v or 0.0
    if (hum_v := bench.hum_v_rms or 0.0) > _NOTABLE_HUM_V_RMS and lift_v > _NOTABLE_LIFT_V:
        notes.append(words.HUM_AT_CONTACTS(hum_v_rms=hum_v, lift_v=lift_v))
    if (output_hum_v := bench.output_hum_v_rms or 0.0) > 1e-3:
        notes.append(words.HUM_ON_OUTPUT(hum_v_rms=output_hum_v))
    if (change_v := abs(bench.settled_by_v or 0.0)) > 0.05 + lift_v / 2:
        notes.append(words.REST_SETTLED(change_v=change_v))
    if bench.step_v and (figures.hiss_is_upper_bound or figures.input_noise_is_upper_bound):
        notes.append(words.STEPS_HIDE_NOISE(step_v=bench.step_v))
    if problem := supply_problem(comparison):
        notes.insert(0, problem)
    elif bench.supply_v is not None and bench.supply_v >= _UNWIRED_V:
        notes.append(words.SUPPLY_STEADY(supply_v=bench.supply_v))
    elif bench.supply_v is not None and Fault.NO_OUTPUT in comparison.found:
        notes.append(words.NO_SUPPLY())
    return notes
