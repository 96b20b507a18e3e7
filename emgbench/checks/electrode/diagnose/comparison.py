"""The input to a diagnosis: one unit's figures, and the reference for them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from emgbench.checks.figures import Figures, Measured
from emgbench.checks.report import Reference
from emgbench.parameters import Parameter
from emgbench.profiles.profile import Ranges
from emgbench.simulation.faults import Fault

TOLERANCE = Parameter("Gain tolerance", "%", 5, 90, 25)
DIAL = Parameter("Dial position", "", 0, 1000, 4)
"""The range for any dial. A profile narrows it to that of its own dial."""


@dataclass
class Comparison:
    unit: Measured
    good: Reference | None = None
    mains_hz: int = 50
    tolerance_percent: float = TOLERANCE.default
    dial: float | None = None
    """Where the technician says that the gain dial stands."""
    was_tied: bool = False
    """Common mode was played with both contacts on one output."""
    found: set[Fault] = field(default_factory=set)
    """The faults so far. Later limits allow for what these would cause."""

    @property
    def figures(self) -> Figures:
        return self.unit.measurements

    @property
    def usual(self) -> Figures:
        return self.good.measurements if self.good else Figures()

    @property
    def is_profile(self) -> bool:
        return bool(self.good and self.good.ranges)

    @property
    def ranges(self) -> Ranges:
        return (self.good and self.good.ranges) or Ranges()

    @property
    def is_envelope(self) -> bool:
        return self.figures.output == "envelope"

    @cached_property
    def gain_ratio(self) -> float | None:
        """The gain over the reference's. None if the reference gives only a range of gains."""
        if not (self.good and self.figures.gain and self.usual.gain) or self.ranges.gain:
            return None
        return _slope_ratio(self.unit, self.good) or self.figures.gain / self.usual.gain


def holds_peaks(figures: Figures) -> bool:
    return bool(figures.rise_ms and figures.fall_ms and figures.rise_ms < figures.fall_ms / 3)


def _slope_ratio(unit: Measured, good: Measured) -> float | None:
    """The gain ratio of two envelopes over one span of output, so that non-linearity cancels."""
    if None in {unit.bench.hum_lift_v, good.bench.hum_lift_v}:
        return None
    curves = [
        (np.array(each.curves.levels.x), np.array(each.curves.levels.y)) for each in (unit, good)
    ]
    if unit.measurements.rest_is_upper_bound or good.measurements.rest_is_upper_bound:
        # One curve starts at the ADC's floor instead of at rest, so give both one baseline.
        rests_v = [each.measurements.rest_v or 0.0 for each in (unit, good)]
        curves = [(x, y + v - max(rests_v)) for (x, y), v in zip(curves, rests_v, strict=True)]
    if any(len(x) < 4 for x, _ in curves):
        return None
    tops_v = [
        min(y.max(), 0.6 * (each.measurements.headroom_v or 0))
        for (_, y), each in zip(curves, (unit, good), strict=True)
    ]
    high_v = min(*tops_v, 1.0 + max(y[0] for _, y in curves))
    low_v = max(0.4 * high_v, *(y[0] + 0.1 * high_v for _, y in curves))
    if high_v < 1.3 * low_v:
        return None
    spans_v = [np.ptp(np.interp([low_v, high_v], np.maximum.accumulate(y), x)) for x, y in curves]
    return float(spans_v[1] / spans_v[0]) if min(spans_v) > 0 else None
