"""What hum says of a contact. More of it gets in as the contact gets worse."""

import numpy as np

from emgbench.analysis.artefacts.bands import local_power
from emgbench.analysis.artefacts.baseline import LOUD_FROM, MOMENT_S, Baseline
from emgbench.analysis.artefacts.runs import grown
from emgbench.analysis.artefacts.separation import Parts
from emgbench.analysis.artefacts.tones import find_flicker
from emgbench.arrays import Flags, Floats

# These are in power.
_MATTERS_FROM, _OVER_REST, _SHARE_OF_TOP = 0.3, 4.0, 0.01
_TRACKED_EMG_SHARE = 0.1
_SURGES_FROM, _LEAPS_FROM, _DROWNS_FROM = 4.0, 25.0, 40.0


def find_humming(parts: Parts) -> Flags:
    """Where the hum would have mattered, and for as long as it stays about that large."""
    hum, left, is_clear = parts.hum.steady, parts.emg_power, parts.is_clear
    if not (parts.hum.lines_hz and is_clear.any()):
        return np.zeros(len(hum), bool)
    # Smoothed, because a converter's own tone at half its rate lies on a harmonic, and is no hum.
    size = local_power(np.convolve(hum, [0.25, 0.5, 0.25], "same"), parts.rate_hz, MOMENT_S)
    top = float(np.quantile(left[is_clear], 0.95))
    least = max(_OVER_REST * parts.rest.power, _SHARE_OF_TOP * top)
    matters = is_clear & (size > np.maximum(_MATTERS_FROM * left, least))
    return grown(matters, size > 0.25 * np.median(size[matters])) if matters.any() else matters


def find_changed(parts: Parts, emg: Floats, at_rest: Baseline) -> Flags:
    """Where the hum flickers, or has surged. Such a contact adds a noise of its own."""
    size, left = parts.hum_power, parts.emg_power
    # Samples that never fall to rest cannot show how much hum there is at rest.
    usual = at_rest if parts.baseline.power > LOUD_FROM * parts.rest.power else parts.baseline
    has_surged = size > _SURGES_FROM * usual.hum_power + _TRACKED_EMG_SHARE * left
    flickers = find_flicker(np.nan_to_num(emg), parts.hum.lines_hz, parts.rate_hz)
    return parts.hum.is_restless | flickers | (has_surged & (size > _MATTERS_FROM * left))


def find_drowned(parts: Parts, at_rest: Baseline) -> Flags:
    """Where there is more hum than at rest, and next to nothing else."""
    size = parts.hum_power
    return (size > _SURGES_FROM * at_rest.hum_power) & (size > _DROWNS_FROM * parts.emg_power)


def find_off(parts: Parts, at_rest: Baseline) -> Flags:
    """An electrode that leaves the skin hears a leap of hum, and no muscle."""
    return find_drowned(parts, at_rest) & (parts.hum_power > _LEAPS_FROM * parts.baseline.hum_power)
