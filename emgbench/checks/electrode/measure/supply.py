"""The electrode's supply, from the readings that a board takes beside its output."""

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.tones import spread


def supply_figures(readings_v: list[Floats]) -> dict[str, float]:
    volts = np.concatenate([np.empty(0), *readings_v])
    if len(volts) < 20:
        return {}
    return {
        "supply_v": float(np.median(volts)),
        "supply_lowest_v": float(np.sort(volts)[2]),  # One or two stray readings prove nothing.
        "supply_ripple_v_rms": spread(volts),
    }
