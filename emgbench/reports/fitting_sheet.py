"""Where a fitting stands, on one page. Every part of it speaks of the same myotest."""

from emgbench.analysis.myotest import Myotest
from emgbench.checks.report import Report
from emgbench.fitting.steps import doubt_about, is_outdated, myotest_in_volts
from emgbench.fitting.tasks import anatomy_of
from emgbench.records.dials import DialSetting
from emgbench.records.kinds import Result
from emgbench.records.notes import Components
from emgbench.records.patient_file import PatientFile
from emgbench.records.problems import ProblemTest
from emgbench.records.scores import Attempt, TargetAttempt, Tuning
from emgbench.records.surveys import Survey
from emgbench.reports.colours import THEMES
from emgbench.reports.dial_words import DOUBTS
from emgbench.reports.level_chart import level_chart
from emgbench.reports.myotest_sheet import myotest_table
from emgbench.reports.patient_particulars import (
    OUTDATED,
    describe_components,
    patient_particulars,
)
from emgbench.reports.progress_words import progress_sentence
from emgbench.reports.prosthesis_table import demands_of
from emgbench.reports.result_words import KINDS, describe
from emgbench.reports.sheet import Sheet
from emgbench.reports.site_pictures import limb_picture
from emgbench.reports.site_words import describe_places
from emgbench.reports.survey_sheet import surveyed_limb
from emgbench.reports.table import Row, Table
from emgbench.reports.trends import trends
from emgbench.storage.dates import readable

_LISTED: tuple[type[Result], ...] = (
    Survey, Myotest, DialSetting, Tuning, Attempt, TargetAttempt, Report, ProblemTest,
)  # fmt: skip
_THEME = THEMES["light"]


def fitting_sheet(file: PatientFile) -> Sheet:
    sheet = Sheet("Fitting sheet" + " (simulated)" * file.patient.is_practice)
    with file.connections.transaction():
        days = file.visit_days()
        about = patient_particulars(file.patient) | {
            "Visits": f"{len(days)}, the last on {days[-1]}" if days else "None",
            "Components": describe_components(file.latest(Components)),
        }
        sheet.pairs({name: text for name, text in about.items() if text})
        latest = filter(None, map(file.latest, _LISTED))
        rows = [Row((KINDS[type(each)], each.date[:10], _outcome(each, file))) for each in latest]
        sheet.heading("Where the fitting stands")
        sheet.table(Table(("Step", "Date", "Result"), rows or [Row(("Nothing yet",))]))
        sheet.section("Are they improving?", [progress_sentence(file)])
        sheet.pictures([*_muscles(sheet, file), *_sites(sheet, file)])
        sheet.pictures([draw(_THEME) for draw in trends(file)])
        if notes := [entry.result for entry in file.last_notes()]:
            sheet.section(
                f"Notes of {notes[0].date[:10]}", ["\n".join(each.text for each in notes)]
            )
    return sheet


def _outcome(result: Result, file: PatientFile) -> str:
    if isinstance(result, Report) and is_outdated(result, file):
        return "? Out of date: the fitting has changed since"
    if isinstance(result, DialSetting) and (doubt := doubt_about(result, file)):
        return f"? {DOUBTS[doubt]}"
    return describe(result, file.patient)


def _muscles(sheet: Sheet, file: PatientFile) -> list[str]:
    """Add the myotest and prosthesis sections to the sheet, and return the level chart."""
    myotest, test = file.latest(Myotest), file.latest(Report)
    levels, demands = myotest.levels if myotest else None, []
    if myotest:
        sheet.section("Muscles", [myotest.reason, *myotest.warnings])
        sheet.table(myotest_table(myotest))
    if test and test.prosthesis:
        if is_outdated(test, file):
            sheet.section("With the prosthesis", [OUTDATED])
        elif not levels and (earlier := myotest_in_volts(file)):
            heading = f"With the prosthesis, by the earlier myotest of {readable(earlier.date)}"
            sheet.section(heading, test.prosthesis.sentences)
        else:
            sheet.section("With the prosthesis", test.prosthesis.sentences)
            demands = demands_of(test)
    return [level_chart(levels, demands, _THEME, anatomy_of(myotest))] if levels else []


def _sites(sheet: Sheet, file: PatientFile) -> list[str]:
    if not (survey := file.latest(Survey)):
        return []
    limb = surveyed_limb(survey, file.patient)
    if limb and file.patient.limb not in {None, limb}:
        sheet.section("Sites", [f"The survey was of another limb ({limb.describe().lower()})."])
        return []
    sheet.section("Sites", describe_places(survey, limb))
    layout = survey.arrangement, survey.site_count, survey.ranking()
    return [limb_picture(*layout, limb, _THEME, survey.placing)]
