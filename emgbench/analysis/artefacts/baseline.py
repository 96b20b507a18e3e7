"""A channel at its quietest, which is what anything louder is compared with."""

from dataclasses import dataclass

import numpy as np

from emgbench.analysis.artefacts.bands import above, local_power
from emgbench.analysis.artefacts.lift_off import SPLIT_HZ
from emgbench.analysis.artefacts.pulses import quick_powers
from emgbench.arrays import Floats

MOMENT_S = 0.25
LOUD_FROM = 2.5
"""Times the resting power."""


@dataclass(frozen=True)
class Baseline:
    power: float
    slowness: float
    """The power below the EMG band over that in it: how much this amplifier passes there."""
    quick_power: float
    """The usual power of the upper band, in short blocks."""
    hum_power: float
    beat: float
    """The height of a heartbeat, or 0."""

    @classmethod
    def of(
        cls, wide: Floats, emg: Floats, hum: Floats, heart: Floats, rate_hz: float
    ) -> "Baseline":
        power, fast = local_power(emg, rate_hz, MOMENT_S), above(wide, rate_hz, SPLIT_HZ)
        least, low = np.quantile(power, [0.1, 0.2])
        is_quiet = power <= low
        slow_power, fast_power = (np.sum(each[is_quiet] ** 2) for each in (wide - fast, fast))
        return cls(
            float(least),
            float(slow_power / max(fast_power, 1e-300)),
            float(np.median(quick_powers(emg, rate_hz)[is_quiet])),
            float(np.quantile(local_power(hum, rate_hz, MOMENT_S), 0.1)),
            float(abs(heart).max()),
        )
