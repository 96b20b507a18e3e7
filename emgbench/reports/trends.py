"""A patient's levels and scores from visit to visit."""

from collections.abc import Callable, Mapping
from functools import partial

from emgbench.analysis.myotest import Myotest
from emgbench.control.tracking import TASK
from emgbench.records.patient_file import PatientFile
from emgbench.records.scores import Attempt, TargetAttempt
from emgbench.reports.chart import AxisRange, Line, axis_range, chart_svg
from emgbench.reports.colours import Theme

_DAYS_CHARTED, _RESULTS_READ = 12, 300


def trends(file: PatientFile) -> list[Callable[[Theme], str]]:
    """Charts of the levels and scores, using each day's last result."""
    myotests = [each for each in file.valid(Myotest, most=_RESULTS_READ)[::-1] if each.levels]
    levels = {
        ("Extensor", "ch1"): {r.date[:10]: r.extensor.active_v_rms or 0.0 for r in myotests},
        ("Flexor", "ch2"): {r.date[:10]: r.flexor.active_v_rms or 0.0 for r in myotests},
    }
    scores = {
        ("Tracking", "extra2"): {
            r.date[:10]: 100 * max(r.score.correlation, 0)
            for r in file.valid(Attempt, most=_RESULTS_READ)[::-1]
            if r.task == TASK and r.saw_own_hand
        },
        ("Targets", "extra1"): {
            r.date[:10]: 100 * r.achievement.completed / max(r.achievement.trials, 1)
            for r in file.valid(TargetAttempt, most=_RESULTS_READ)[::-1]
        },
    }
    note = " (simulated)" * file.patient.is_practice
    charts = [(f"Active level{note}", "V", levels), (f"Scores{note}", "%", scores)]
    charts = [chart for chart in charts if any(chart[2].values())]
    visit_days = file.visit_days() if charts else []
    return [partial(_by_visit, *chart, visit_days) for chart in charts]


def _by_visit(
    title: str, unit: str, series: Mapping[tuple[str, str], dict[str, float]],
    visit_days: list[str], theme: Theme,
) -> str:  # fmt: skip
    measured = {day for values in series.values() for day in values}
    days = [day for day in visit_days if day in measured][-_DAYS_CHARTED:] or sorted(measured)
    lines = [
        Line(name, places, [values[days[n]] for n in places], role, dotted=True)
        for (name, role), values in series.items()
        if (places := [n for n, day in enumerate(days) if day in values])
    ]
    up = axis_range(unit, [100.0] if unit == "%" else [y for line in lines for y in line.y])
    names = {float(n): days[n] for n in range(len(days) - 1, -1, -(1 + (len(days) - 1) // 4))}
    return chart_svg(title, AxisRange("", -0.5, len(days) - 0.5), up, lines, theme, names)
