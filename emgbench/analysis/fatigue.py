"""Muscle fatigue, measured as the fall of the median frequency over time."""

from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats


@dataclass(frozen=True)
class Trend:
    start_s: float
    end_s: float
    start_hz: float
    end_hz: float

    @property
    def slope_hz_per_s(self) -> float:
        return (self.end_hz - self.start_hz) / (self.end_s - self.start_s)

    def over(self, start_s: float, end_s: float) -> "Trend":
        """The same line, extended or cut to run from `start_s` to `end_s`."""
        ends_hz = (
            self.start_hz + self.slope_hz_per_s * (t - self.start_s) for t in (start_s, end_s)
        )
        return Trend(start_s, end_s, *ends_hz)


def fit_trend(times_s: Floats, medians_hz: Floats) -> Trend | None:
    """A least-squares line through the medians. NaN readings, which mark rest, are left out."""
    read = np.isfinite(medians_hz)
    times_s, medians_hz = times_s[read], medians_hz[read]
    if len(times_s) < 3:
        return None
    ends_s = times_s[[0, -1]]
    ends_hz = np.polyval(np.polyfit(times_s, medians_hz, 1), ends_s)
    return Trend(*ends_s.tolist(), *ends_hz.tolist())
