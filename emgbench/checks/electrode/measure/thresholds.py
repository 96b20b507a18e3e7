"""The input that brings the envelope to ON and to HIGH, alone and under the strongest hum."""

import math

from emgbench.checks.electrode.measure.levels import Levels
from emgbench.checks.electrode.measure.rejection import Leak
from emgbench.checks.electrode.measure.sweep import Sweep
from emgbench.checks.electrode.measure.tone_meter import ToneMeter
from emgbench.stimulus.settings import HUM
from emgbench.units import MEAN_PER_RMS, SINE_PP_PER_RMS

_USUAL_THRESHOLDS_V = (0.5, 1.5)


def threshold_figures(
    meter: ToneMeter,
    levels: Levels,
    sweep: Sweep,
    thresholds_v: tuple[float, float] | None,
    mains_leak: Leak | None,
) -> dict[str, float]:
    """The thresholds at the band's peak, corrected for hum. One out of reach is left out."""
    thresholds_v = thresholds_v or (None if levels.is_raw else _USUAL_THRESHOLDS_V)
    if thresholds_v is None:
        return {}
    figures = {"on_v": thresholds_v[0], "high_v": thresholds_v[1]}
    for name, level_v in zip(("on", "high"), thresholds_v, strict=True):
        answer_v = level_v / MEAN_PER_RMS if levels.is_raw else level_v - meter.rest_v
        if answer_v >= levels.clean_v:
            continue
        drive_v = math.hypot(float(levels.drive_for(answer_v)), levels.hum_v_rms)
        if answer_v < 0:  # The room's hum alone lifts the output past this threshold.
            drive_v = max(0.0, levels.hum_v_rms + answer_v / levels.gain)
        figures[f"{name}_threshold_v_rms"] = drive_v / sweep.peak
        if mains_leak:
            leak_v = (
                0.0
                if mains_leak.is_upper_bound
                else mains_leak.share * HUM.maximum / SINE_PP_PER_RMS
            )
            hummed_v = math.sqrt(max(0.0, drive_v**2 - leak_v**2))
            figures[f"{name}_threshold_with_hum_v_rms"] = hummed_v / sweep.peak
    return figures
