"""What hum says of a contact. More of it gets in as the contact gets worse."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.analysis.artefacts.bands import local_power
from emgbench.analysis.artefacts.baseline import LOUD_FROM, MOMENT_S, Baseline
from emgbench.analysis.artefacts.runs import grown, lasting, widened
from emgbench.analysis.artefacts.separation import Parts
from emgbench.analysis.artefacts.tones import find_flicker
from emgbench.analysis.moving import moving_mean
from emgbench.arrays import Flags, Floats

_WHILE_S, _SETTLED_S, _TONE_S, _SMEARS_S = 1.5, 0.35, 0.05, 0.7
# These are in power.
_QUIET_BELOW, _STEPS_FROM, _WANDERS_UP_TO = 2.0, 2.0, 0.1
_MATTERS_FROM, _OVER_REST, _SHARE_OF_TOP = 0.3, 9.0, 0.01
_TRACKED_EMG_SHARE = 0.1
_SURGES_FROM, _LEAPS_FROM, _DROWNS_FROM = 4.0, 25.0, 40.0


def find_humming(parts: Parts) -> Flags:
    """Where the hum would have mattered, and for as long as it stays about that large."""
    hum, left, is_clear = parts.hum.steady, parts.emg_power, parts.is_clear
    if not (parts.hum.lines_hz and is_clear.any()):
        return np.zeros(len(hum), bool)
    # A converter's own tone at half its rate lies on a harmonic, and is no hum.
    signs = 1 - 2 * (np.arange(len(hum)) % 2)
    at_half_rate = moving_mean(hum * signs, round(_TONE_S * parts.rate_hz))
    size = local_power(hum - at_half_rate * signs, parts.rate_hz, MOMENT_S)
    top = float(np.quantile(left[is_clear], 0.95))
    least = max(_OVER_REST * parts.rest.power, _SHARE_OF_TOP * top)
    matters = (
        is_clear
        & (size > np.maximum(_MATTERS_FROM * left, least))
        & _matters_for_a_while(size, parts)
    )
    return grown(matters, size > 0.25 * np.median(size[matters])) if matters.any() else matters


def find_changed(parts: Parts, emg: Floats, is_humming: Flags, at_rest: Baseline) -> Flags:
    """Where the hum flickers, or has surged. Such a contact adds a noise of its own."""
    size, left, rate_hz = parts.hum_power, parts.emg_power, parts.rate_hz
    has_surged = size > _SURGES_FROM * _harmless_power(parts, at_rest) + _TRACKED_EMG_SHARE * left
    has_surged &= _matters_for_a_while(size, parts)
    flickers = find_flicker(np.nan_to_num(emg), parts.hum.lines_hz, rate_hz)
    return flickers | (is_humming & (parts.hum.is_restless | has_surged))


def _matters_for_a_while(size: Floats, parts: Parts) -> Flags:
    """For a moment, the tracker can take a good part of a muscle for hum."""
    excess = size - _MATTERS_FROM * parts.emg_power
    return moving_mean(excess, round(_WHILE_S * parts.rate_hz)) > 0


def _harmless_power(parts: Parts, at_rest: Baseline) -> float:
    """The most hum under which the channel has been seen to rest. So much brings no noise."""
    if parts.baseline.power > LOUD_FROM * parts.rest.power:
        return at_rest.hum_power  # These samples never fall to rest.
    is_quiet = parts.is_clear & (parts.emg_power < _QUIET_BELOW * parts.baseline.power)
    is_well_within = ~widened(~is_quiet, _SETTLED_S * parts.rate_hz)
    usual = np.median(parts.hum_power[is_quiet]) if is_quiet.any() else parts.baseline.hum_power
    return float(parts.hum_power[is_well_within].max(initial=usual))


def find_smeared(parts: Parts) -> Flags:
    """Where the hum steps by far more than is left. A tracker smears a step both ways.

    Activity that outlasts a smear still counts, if the channel has stayed quiet through such steps.
    """
    step, count = max(1, round(_TONE_S * parts.rate_hz)), len(parts.emg)
    reach = round(_SMEARS_S / _TONE_S)
    sizes, left = (
        sliding_window_view(np.pad(each[::step], reach, "edge"), 2 * reach + 1)
        for each in (np.sqrt(parts.hum_power), parts.emg_power)
    )
    changes, most = np.ptp(sizes, axis=1) ** 2, left.max(axis=1)
    followed = changes[most < LOUD_FROM * parts.rest.power].max(initial=0.0)
    least = np.maximum(_STEPS_FROM * most, _WANDERS_UP_TO * sizes.max(axis=1) ** 2)
    is_unusual = np.repeat(changes > _STEPS_FROM * followed, step)[:count]
    changes[:reach] = sizes[:reach].max(axis=1) ** 2  # It may have begun with the recording.
    is_step = np.repeat(changes > least, step)[:count]
    is_brief = ~lasting(parts.is_loud, 2 * _SMEARS_S * parts.rate_hz)
    return np.asarray(is_step & (is_unusual | is_brief))


def find_off(parts: Parts, at_rest: Baseline) -> Flags:
    """An electrode that leaves the skin hears a leap of hum, and no muscle."""
    size, usual = parts.hum_power, parts.baseline.hum_power
    has_leapt = (size > _SURGES_FROM * at_rest.hum_power) & (size > _LEAPS_FROM * usual)
    return has_leapt & (size > _DROWNS_FROM * parts.emg_power)
