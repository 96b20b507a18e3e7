"""A problem test in words, rows and as a sheet."""

from emgbench.fitting.problem.assessment import EXERCISE_S, RECOVERY_S, REPETITIONS
from emgbench.fitting.tasks import anatomy_of
from emgbench.profiles.profile import HIGH_LEVEL, ON_LEVEL
from emgbench.records.patients import Patient
from emgbench.records.problem_wording import CAUSES, CONDITIONS
from emgbench.records.problems import Complaint, Condition, ProblemTest, Tally
from emgbench.reports.patient_particulars import patient_particulars
from emgbench.reports.sheet import Sheet
from emgbench.reports.table import Row, Table
from emgbench.storage.dates import readable
from emgbench.units import NO_VALUE, format_number, format_volts

_METHOD = (
    f"With the socket worn, the patient rested and made each movement {REPETITIONS} times in each "
    f"position, and again with the arm forward after {EXERCISE_S:.0f} s of hard contractions. If "
    f"that went wrong, they did so once more after {RECOVERY_S:.0f} s of rest. A movement is "
    "unmeant if its electrode passes ON for 0.1 s unasked, and missed if it stays below ON for "
    "most of the effort. The causes are named by rules that were tested on simulated people."
)
_ONLY_USUAL = " That is what most arms use. If this one is set otherwise, the counts do not hold."


def describe_complaint(complaint: Complaint, *, is_above_elbow: bool) -> str:
    opens, closes = ("straightens", "bends") if is_above_elbow else ("opens", "closes")
    return {
        Complaint.OPENS: f"It {opens} by itself",
        Complaint.CLOSES: f"It {closes} by itself",
        Complaint.IGNORES: "It does not always respond",
        Complaint.POSITIONS: "It is worse in some positions",
        Complaint.AFTERNOON: "It is worse in the afternoon",
        Complaint.SWEATING: "It is worse when sweating",
        Complaint.FIRST_MINUTES: "It is poor for the first minutes",
    }[complaint]


def verdict_of(test: ProblemTest) -> tuple[str, str]:
    """The verdict's words, and their colour tone."""
    if test.findings:
        return CAUSES[test.findings[0].cause]() + ", so far" * (not test.is_complete), "bad"
    if not test.is_complete:
        return "The test was not finished", "warning"
    if test.unmeasured:
        return "Part of the test could not be measured", "warning"
    if test.is_all_clear:
        return "Nothing was found wrong", "good"
    return "No cause can be named", "warning"


def counts_of(test: ProblemTest) -> str:
    return f"{test.unmeant} unmeant, and {test.missed} of {test.asked} missed"


def summary_of(test: ProblemTest) -> str:
    return f"{verdict_of(test)[0]}: {counts_of(test)}"


def problem_table(test: ProblemTest) -> Table:
    muscles = sorted({tally.muscle for tally in test.tallies})

    def cells(tally: Tally) -> tuple[str, ...]:
        rest, held = (describe_level(test, level) for level in (tally.rest, tally.held))
        return str(tally.unmeant), f"{tally.missed} of {tally.asked}", f"{rest} / {held}"

    rows = []
    for condition in Condition:
        if tallies := sorted(
            (t for t in test.tallies if t.condition == condition), key=lambda t: t.muscle
        ):
            tone = "bad" if any(each.unmeant + each.missed for each in tallies) else ""
            name = CONDITIONS[condition]().capitalize()
            rows.append(Row((name, *(cell for each in tallies for cell in cells(each))), tone))
    names = anatomy_of(test).muscles
    headings = (
        each for n in muscles for each in (f"{names[n]}: unmeant", "Missed", "Rest / effort")
    )
    return Table(("Arm", *headings), rows)


def describe_level(test: ProblemTest, level: float | None) -> str:
    if level is None:
        return NO_VALUE
    level = round(level, 9)  # A flat signal leaves only rounding errors.
    return format_volts(level, digits=2) if test.is_in_volts else format_number(level, 2)


def describe_on(test: ProblemTest) -> str:
    on = " and ".join(dict.fromkeys(describe_level(test, on) for on in test.on))
    high = f" One muscle must also reach HIGH, {describe_level(test, test.high)}, or it has missed."
    is_usual = test.is_in_volts and (ON_LEVEL.default in test.on or test.high == HIGH_LEVEL.default)
    return f"ON is {on}.{high * bool(test.high)}{_ONLY_USUAL * is_usual}"


def problem_sheet(test: ProblemTest, patient: Patient | None = None) -> Sheet:
    sheet = Sheet("Problem test" + " (simulated)" * test.simulated)
    verdict, tone = verdict_of(test)
    sheet.banner(verdict, counts_of(test), tone)
    about = patient_particulars(patient, test.patient) | {
        "Complaint": describe_complaint(test.complaint, is_above_elbow=test.is_above_elbow),
        "Date": readable(test.date),
        "Signals": test.source,
    }
    sheet.pairs({name: text for name, text in about.items() if text})
    for place, finding in enumerate(test.findings):
        sheet.section(
            f"Also: {CAUSES[finding.cause]().lower()}" if place else "Evidence", finding.evidence
        )
        sheet.section("What to change", [finding.remedy])
    sheet.heading("In each condition")
    sheet.table(problem_table(test))
    sheet.paragraph(" ".join([describe_on(test), *test.remarks]))
    sheet.section("Earlier results", test.comparison)
    sheet.section("Method", [_METHOD])
    sheet.signatures("Tested by", "Date")
    return sheet
