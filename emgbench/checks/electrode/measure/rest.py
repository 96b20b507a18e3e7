"""The output with nothing driving it."""

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.electrode.measure.driver import ElectrodeDriver
from emgbench.checks.tones import CYCLE_S, in_blocks, samples_in


def level_of(volts: Floats, *, unsteady: bool = False) -> float:
    """The rest level. For an `unsteady` electrode, the level at which it spends most time."""
    if not unsteady:
        return float(np.median(in_blocks(volts, samples_in(CYCLE_S)).mean(axis=1)))
    levels_v = np.sort(np.median(in_blocks(volts, samples_in(0.02)), axis=1))
    half = len(levels_v) // 2
    densest = np.argmin(levels_v[half:] - levels_v[: len(levels_v) - half])
    return float(levels_v[densest + half // 2])


def wait_for_rest(driver: ElectrodeDriver, below_v: float, most_s: float) -> None:
    """Waits until the output is below `below_v`, or for `most_s` at most."""
    end_s, piece_s = driver.elapsed_s + most_s, 2 * CYCLE_S + driver.delay_s
    while driver.elapsed_s < end_s:
        if np.median(driver.silence(piece_s)[-samples_in(CYCLE_S) :]) < below_v:
            return
        piece_s = 2 * CYCLE_S
