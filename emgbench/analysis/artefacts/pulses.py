"""Pulses with rest between them, or that repeat: a few motor units, or any of many faults."""

import numpy as np

from emgbench.analysis.artefacts.bands import above, local_power
from emgbench.analysis.artefacts.repeats import REPEATS_FROM, Likeness
from emgbench.analysis.artefacts.runs import widened
from emgbench.analysis.moving import moving_mean, moving_median
from emgbench.arrays import Flags, Floats

_QUICK_FROM_HZ, _BLOCK_S = 60.0, 0.01  # A pulse's tail is short in the upper band.
_BLOCKS, _SHORTEST_REPEAT_S = 51, 0.05
_MEAN_OVER_MEDIAN, _LOUD_FROM, _STILL_RESTING = 10.0, 2.0, 1.8  # In power.
_CLICK_FROM, _LONE_BELOW = 40.0, 0.4  # In power, and as a share of the time.


def quick_powers(emg: Floats, rate_hz: float) -> Floats:
    quick = above(emg, rate_hz, min(_QUICK_FROM_HZ, rate_hz / 4))
    return local_power(quick, rate_hz, max(_BLOCK_S, 3 / rate_hz))


def find_clicks(samples: Floats, rate_hz: float) -> Flags:
    """Lone moments that tower over what is usual around them. A lone motor unit may be one."""
    step = max(1, round(_BLOCK_S * rate_hz))
    power = local_power(samples, rate_hz, _BLOCK_S)
    usual = np.repeat(moving_median(power[::step], _BLOCKS), step)[: len(power)]
    is_click = widened(power > _CLICK_FROM * np.maximum(usual, np.median(usual)), 2 * step)
    return is_click & (moving_mean(1.0 * is_click, _BLOCKS * step) < _LONE_BELOW)


def find_pulsed(emg: Floats, rest_power: float, quick_at_rest: float, rate_hz: float) -> Flags:
    """A muscle that could work an arm is active all the time, and never repeats itself."""
    rows, step = np.flatnonzero(np.isfinite(emg)), max(1, round(_BLOCK_S * rate_hz))
    is_pulsed = np.zeros(len(emg), bool)
    if len(rows) < _BLOCKS * step:
        return is_pulsed
    quick = quick_powers(np.nan_to_num(emg), rate_hz)[rows[::step]]
    between = moving_median(quick, _BLOCKS)
    is_loud = moving_mean(emg[rows] ** 2, _BLOCKS * step)[::step] > _LOUD_FROM * rest_power
    is_uneven = moving_mean(quick, _BLOCKS) > _MEAN_OVER_MEDIAN * between
    likeness = Likeness(np.nan_to_num(emg), rate_hz)
    repeats = likeness.samples_of(likeness.best(_SHORTEST_REPEAT_S) > REPEATS_FROM)[rows[::step]]
    found = is_loud & (is_uneven | repeats | (between < _STILL_RESTING * quick_at_rest))
    is_pulsed[rows] = np.repeat(found, step)[: len(rows)]
    return is_pulsed
