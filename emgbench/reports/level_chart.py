"""A patient's muscles, and a prosthesis's thresholds, on one scale of microvolts."""

from collections.abc import Sequence

from msgspec.structs import astuple

from emgbench.analysis.levels import PatientLevels
from emgbench.reports.chart import AxisRange
from emgbench.reports.colours import Theme
from emgbench.reports.drawing import Drawing
from emgbench.units import format_volts

_NAMES = (("Extensor", "opens"), ("Flexor", "closes"))
_LEFT, _RIGHT, _FLOOR_V = 62, 312, 0.3e-6


def level_chart(
    patient: PatientLevels, thresholds_v_rms: Sequence[float | None], theme: Theme
) -> str:
    levels_v = [*thresholds_v_rms, *astuple(patient.flexor), *astuple(patient.extensor)]
    known_v = [max(each, _FLOOR_V) for each in levels_v if each] or [1e-6]
    axis = AxisRange("V", min(min(known_v) / 2, 1e-6), max(2 * max(known_v), 1e-4), True)

    def across(v_rms: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * axis.share(v_rms)

    pen = Drawing("Muscle levels", 330, 190, theme)
    pen.text((4, 13), "From rest to a comfortable effort, RMS", "start", size=11)
    pen.text((_RIGHT, 13), "○ other movement", "end", "muted", 8)
    for tick in axis.ticks():
        pen.line((across(tick), 26), (across(tick), 168), role="line", width=0.7)
        pen.text((across(tick), 181), axis.text(tick), role="muted", size=9)
    for way, muscle in enumerate(patient.by_channel):
        y, role = 62 + 68 * way, ("ch1", "ch2")[way]
        pen.text((4, y), _NAMES[way][0], "start", role, 11, bold=True)
        pen.text((4, y + 12), _NAMES[way][1], "start", "muted", 9)
        low_v, high_v = sorted(v or 0.0 for v in (muscle.rest_v_rms, muscle.active_v_rms))
        left, right = across(low_v), across(high_v)
        pen.box((left, y - 7), (max(right - left, 2), 14), "", role, 3)
        inset = min(6, (right - left) / 2 - 3)  # A short bar pushes its two labels apart.
        for x, v_rms, anchor in [(left + inset, low_v, "end"), (right - inset, high_v, "start")]:
            if v_rms:
                pen.text((x, y + 20), format_volts(v_rms, digits=2), anchor, size=9)
        if muscle.antagonist_v_rms:
            pen.dot((across(muscle.antagonist_v_rms), y), 3.5, "text", "card")
        if way < len(thresholds_v_rms) and (threshold_v := thresholds_v_rms[way]):
            x = across(threshold_v)
            pen.line((x, y - 14), (x, y + 10), width=2)
            pen.text((x, y - 18), f"needs {format_volts(threshold_v, digits=2)}", size=9, bold=True)
    return pen.svg()
