"""Where what is left after the screening is the most that a muscle gives, but no proof of it.

In each function, `emg` is NaN where it was left out.
"""

import numpy as np

from emgbench.analysis.artefacts.baseline import Baseline
from emgbench.analysis.artefacts.contact import find_changed, find_off, find_smeared
from emgbench.analysis.artefacts.lift_off import find_slow_stretches
from emgbench.analysis.artefacts.pulses import find_pulsed
from emgbench.analysis.artefacts.runs import lasting, runs_of, widened
from emgbench.analysis.artefacts.separation import Parts
from emgbench.analysis.artefacts.tones import find_narrow
from emgbench.analysis.moving import moving_mean
from emgbench.arrays import Flags, Floats

_NEAR_A_STEP_S, _BRIEF_S = 0.3, 1.5
_RECURS_FROM, _LASTS_FROM_S, _STANDS_ALONE_S = 3, 0.5, 2.5
_JOLT_UP_TO = 25.0  # Times the activity beside it. An electrode that leaves the skin steps by more.
_CRACKLES_FROM = 0.12  # The share of the time that clicks take.


def doubted_for_hum(parts: Parts, emg: Floats, is_humming: Flags, at_rest: Baseline) -> Flags:
    """Activity under a changed contact may be its noise, and silence off the skin says nothing."""
    if not parts.hum.lines_hz:
        return np.zeros(len(emg), bool)
    is_fault = parts.is_loud & find_changed(parts, emg, is_humming, at_rest)
    is_off = is_humming & find_off(parts, at_rest)
    is_noisy = (
        (is_fault & (parts.hum_power > parts.emg_power))
        | _tainted(parts, is_fault)
        | find_smeared(parts)
    )
    return _with_the_brief(parts, parts.is_loud & is_noisy) | is_off


def doubted_for_pulses(parts: Parts, emg: Floats, is_step: Flags, is_spike: Flags) -> Flags:
    rest, rate_hz = parts.rest, parts.rate_hz
    # Between the steps that were found lie others that were not.
    is_doubtful = widened(is_step, _NEAR_A_STEP_S * rate_hz)
    # A deep or tired muscle is slow too, so slowness alone proves nothing.
    if (is_step | is_spike).any():
        is_doubtful |= find_slow_stretches(parts.wide, emg, parts.is_loud, rest.slowness, rate_hz)
    is_doubtful |= moving_mean(1.0 * is_spike, round(_BRIEF_S * rate_hz)) > _CRACKLES_FROM
    is_doubtful |= find_narrow(np.nan_to_num(emg), rate_hz)
    return (
        (parts.is_loud & is_doubtful)
        | _tainted(parts, is_step | parts.is_phone)
        | find_pulsed(emg, rest.power, rest.quick_power, rate_hz)
    )


def _with_the_brief(parts: Parts, is_noisy: Flags) -> Flags:
    """Where most activity is a fault's, a brief stretch that shows none is likely to be too."""
    if is_noisy.sum() <= parts.is_loud.sum() / 2:
        return is_noisy
    return parts.is_loud & ~lasting(parts.is_loud & ~is_noisy, _BRIEF_S * parts.rate_hz)


def _tainted(parts: Parts, is_fault: Flags) -> Flags:
    """Each stretch of activity in which a fault lasts or recurs. The rest may be more of it."""
    is_tainted, rate_hz = np.zeros(len(is_fault), bool), parts.rate_hz
    for first, last in runs_of(parts.is_loud | is_fault).tolist() if is_fault.any() else ():
        faults = is_fault[first:last]
        if len(runs_of(faults)) >= _RECURS_FROM or faults.sum() > _LASTS_FROM_S * rate_hz:
            is_tainted[first:last] = True
    reach = round(_LASTS_FROM_S * rate_hz)
    for first, last in runs_of(is_tainted & ~is_fault).tolist():
        around = parts.wide[max(0, first - reach) : last + reach]
        is_slight = abs(around).max() < _JOLT_UP_TO * parts.emg[first:last].std()
        least_s = _BRIEF_S if is_slight else _STANDS_ALONE_S
        is_tainted[first:last] = last - first < least_s * rate_hz
    return is_tainted
