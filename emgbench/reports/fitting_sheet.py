"""A patient file in words, as trends, and as a one-page sheet."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from emgbench.analysis.myotest import Myotest
from emgbench.checks.report import Report
from emgbench.control.settings import STRATEGY_WORDS, SWITCH_WORDS
from emgbench.control.tracking import TASK
from emgbench.records.dials import DialSetting
from emgbench.records.patients import KeptRecording, PatientFile, Record
from emgbench.records.scores import Attempt, TargetAttempt, Tuning
from emgbench.records.surveys import Survey
from emgbench.reports.chart import AxisRange, Line, axis_range, chart_svg
from emgbench.reports.check_table import VERDICT_WORDS, summary_of
from emgbench.reports.colours import THEMES, Theme
from emgbench.reports.dial_words import ADVICE_WORDS
from emgbench.reports.level_chart import level_chart
from emgbench.reports.myotest_sheet import CONTROL_WORDS, myotest_table
from emgbench.reports.sheet import Sheet
from emgbench.reports.site_pictures import limb_picture
from emgbench.reports.table import Row, Table

KINDS: dict[type, str] = {
    Myotest: "Myotest",
    Survey: "Sites",
    DialSetting: "Dials",
    Tuning: "Control",
    Attempt: "Tracking",
    TargetAttempt: "Targets",
    Report: "Prosthesis",
    KeptRecording: "Recording",
}
_CHARTED = 12


def is_simulated(record: Record) -> bool:
    return (
        record.rig.simulated if isinstance(record, Report) else getattr(record, "simulated", False)
    )


def describe(record: Record) -> str:
    return _outcome(record) + " (simulated)" * is_simulated(record)


def _outcome(record: Record) -> str:
    match record:
        case Myotest():
            return CONTROL_WORDS[record.control]
        case Survey():
            return record.ranking().headline()
        case DialSetting(opening, closing):
            return "Opening: {}; closing: {}".format(
                *(ADVICE_WORDS[dial.advice][0] for dial in (opening, closing))
            )
        case Tuning(control=control):
            return (
                f"{STRATEGY_WORDS[control.strategy][0]}; {SWITCH_WORDS[control.switch][0].lower()}"
            )
        case Attempt():
            return f"{record.score.correlation:.2f} out of 1" + ", older task" * (
                record.task != TASK
            )
        case TargetAttempt(achievement):
            return f"{achievement.completed} of {achievement.trials}. {achievement.describe()}"
        case Report():
            return f"{VERDICT_WORDS[record.verdict]}: {summary_of(record)}"
    return record.file_name if isinstance(record, KeptRecording) else record.title


def trends(file: PatientFile) -> list[Callable[[Theme], str]]:
    """Of what was measured on the person. Only a file with nothing else shows simulations."""
    kinds = (Myotest, Attempt, TargetAttempt)
    measured = [record for record in file.records.values() if isinstance(record, kinds)]
    records = [record for record in measured if not record.simulated] or measured
    myotests = [r for r in records if isinstance(r, Myotest) and r.levels]
    levels = {
        ("Extensor", "ch1"): {r.date[:10]: r.extensor.active_v_rms or 0.0 for r in myotests},
        ("Flexor", "ch2"): {r.date[:10]: r.flexor.active_v_rms or 0.0 for r in myotests},
    }
    scores = {
        ("Tracking", "extra2"): {
            r.date[:10]: 100 * max(r.score.correlation, 0)
            for r in records
            if isinstance(r, Attempt) and r.task == TASK and r.saw_own_hand
        },
        ("Targets", "extra1"): {
            r.date[:10]: 100 * r.achievement.completed / max(r.achievement.trials, 1)
            for r in records
            if isinstance(r, TargetAttempt)
        },
    }
    note = " (simulated)" * any(record.simulated for record in records)
    charts = [(f"Active level{note}", "V", levels), (f"Scores{note}", "%", scores)]
    return [partial(_by_visit, *chart) for chart in charts if any(chart[2].values())]


def _by_visit(
    title: str, unit: str, series: Mapping[tuple[str, str], dict[str, float]], theme: Theme
) -> str:
    days = sorted({day for values in series.values() for day in values})[-_CHARTED:]
    lines = [
        Line(name, places, [values[days[n]] for n in places], role, dotted=True)
        for (name, role), values in series.items()
        if (places := [n for n, day in enumerate(days) if day in values])
    ]
    up = axis_range(unit, [100.0] if unit == "%" else [y for line in lines for y in line.y])
    names = {float(n): days[n] for n in range(len(days) - 1, -1, -(1 + (len(days) - 1) // 4))}
    return chart_svg(title, AxisRange("", -0.5, len(days) - 0.5), up, lines, theme, names)


def fitting_sheet(file: PatientFile) -> Sheet:
    sheet, theme, visits = Sheet("Fitting sheet"), THEMES["light"], list(file.visits())
    about = {"Patient": file.patient.title, "Limb": file.patient.limb.describe()}
    sheet.pairs(about | {"Visits": f"{len(visits)}, the last on {visits[0]}" if visits else "None"})
    latest: Sequence[Record | None] = [file.latest(kind) for kind in KINDS if kind != KeptRecording]
    rows = [Row((KINDS[type(r)], r.date[:10], describe(r))) for r in latest if r]
    sheet.heading("Where the fitting stands")
    sheet.table(Table(("Step", "Date", "Result"), rows))
    myotest, survey, test = file.latest(Myotest), file.latest(Survey), file.latest(Report)
    pictures = []
    if myotest:
        sheet.section("Muscles", [myotest.reason, *myotest.warnings])
        sheet.table(myotest_table(myotest))
        needs_v = [way.threshold_v_rms for way in (test.open, test.close) if way] if test else []
        pictures += [level_chart(myotest.levels, needs_v, theme)] if myotest.levels else []
    if survey:
        limb = survey.limb or file.patient.limb
        pictures.append(
            limb_picture(survey.arrangement, survey.site_count, survey.ranking(), limb, theme)
        )
    if test and test.prosthesis:
        sheet.section("With the prosthesis", test.prosthesis.sentences)
    sheet.pictures(pictures)
    sheet.pictures([draw(theme) for draw in trends(file)])
    return sheet
