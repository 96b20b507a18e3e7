"""A contact that shifts or lifts: steps, whose power lies below the muscle's band."""

import numpy as np

from emgbench.analysis.artefacts.bands import above, local_power
from emgbench.analysis.artefacts.runs import flags_of, grown, runs_of, widened
from emgbench.analysis.moving import moving_mean
from emgbench.arrays import Flags, Floats

SPLIT_HZ = 35.0
_MOMENT_S, _WHILE_S, _LONG_S, _MARGIN_S = 0.08, 0.4, 1.0, 0.03
# Slowness is the power below the split over that above it. EMG stays under `_OF_MUSCLE`.
_OF_MUSCLE, _OF_THE_SLOWEST_MUSCLE, _OVER_BASELINE = 0.3, 2.0, 1.4
_FOR_A_MOMENT, _FOR_A_WHILE, _FOR_LONG = 13.0, 2.3, 1.5  # Times the slowness of muscle.
_FOR_A_WHOLE_STRETCH = 0.42  # In the muscle's band, where real contractions reach 0.35.
_INSTANT_S, _SIDE_S = 0.025, 0.15
_SUDDEN, _OVER_REST = 16.0, 3.0  # In power.


def find_lift_off(
    wide: Floats, emg: Floats, rest_power: float, rest_slowness: float, rate_hz: float
) -> Flags:
    """`wide` has the low frequencies that `emg` lacks. Only what could pass for muscle is found."""
    fast, of_muscle = above(wide, rate_hz, SPLIT_HZ), _of_muscle(rest_slowness)

    def slowness(values: Floats, seconds: float) -> Floats:
        fast_power = np.maximum(local_power(fast, rate_hz, seconds), 1e-300)
        return local_power(values - fast, rate_hz, seconds) / fast_power / of_muscle

    now, power = slowness(wide, _MOMENT_S), local_power(emg, rate_hz, _MOMENT_S)
    is_lasting = np.minimum(now, slowness(wide, _WHILE_S)) > _FOR_A_WHILE
    # A slight tremor or a soft jolt stays below the muscle's band.
    is_lasting &= slowness(emg, _WHILE_S) > 1
    is_large = (now > _FOR_A_MOMENT) & (slowness(emg, _MOMENT_S) > 1)
    # A contact that never settles leaves no rest to stand out from.
    is_loud = (power > _OVER_REST * rest_power) | (slowness(emg, _LONG_S) > _FOR_LONG)
    is_slow = is_loud & (now > 1)
    is_jump = is_loud & (now * of_muscle > 2 * _OF_MUSCLE) & _is_sudden(emg, rate_hz)
    found = grown(is_slow & (is_large | is_lasting) | is_jump, is_slow)
    return widened(found, _MARGIN_S * rate_hz)


def find_slow_stretches(
    wide: Floats, emg: Floats, is_active: Flags, rest_slowness: float, rate_hz: float
) -> Flags:
    """Steps too small and many to be found one by one still leave a whole stretch slow.

    `emg` is NaN where it was left out.
    """
    fast, runs = above(wide, rate_hz, SPLIT_HZ), runs_of(is_active)
    slow_power, fast_power = (
        np.diff(np.r_[0.0, np.cumsum(np.where(np.isnan(emg), 0.0, each) ** 2)][runs])[:, 0]
        for each in (emg - fast, fast)
    )
    is_slow = slow_power > _FOR_A_WHOLE_STRETCH * _of_muscle(rest_slowness) * fast_power
    return flags_of(runs[is_slow], len(emg))


def _of_muscle(rest_slowness: float) -> float:
    """The less a sensor gives above the split, the more its slowness scatters by chance."""
    usual = (_OVER_BASELINE + rest_slowness) * rest_slowness
    return min(max(usual, _OF_MUSCLE), _OF_THE_SLOWEST_MUSCLE)


def _is_sudden(emg: Floats, rate_hz: float) -> Flags:
    """Far above the usual power on both sides. A mean of logarithms ignores the steps nearby."""
    power, side = local_power(emg, rate_hz, _INSTANT_S), round(_SIDE_S * rate_hz)
    logs = np.log(power + 1e-12 * power.max() + 1e-300)
    beside = np.pad(moving_mean(logs, 2 * side - round(_INSTANT_S * rate_hz)), side, "edge")
    return np.asarray(logs > np.log(_SUDDEN) + np.maximum(beside[: -2 * side], beside[2 * side :]))
