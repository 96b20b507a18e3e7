"""A check's report as a sheet."""

from emgbench.checks.figures import Measured
from emgbench.checks.report import Report
from emgbench.checks.results import Verdict
from emgbench.fitting.steps import DialDoubt, is_outdated, is_uncompared, may_have_been_turned
from emgbench.fitting.tasks import anatomy_of
from emgbench.records.dials import DialSetting
from emgbench.records.kinds import is_simulated
from emgbench.records.notes import Components
from emgbench.records.patient_file import PatientFile
from emgbench.reports.chart import Line, axis_range, chart_svg
from emgbench.reports.check_table import (
    TITLES,
    VERDICT_WORDS,
    limits_besides_reason,
    particulars_of,
    reason_of,
    sentences_besides_findings,
    summary_of,
    table_of,
)
from emgbench.reports.colours import THEMES
from emgbench.reports.dial_words import DOUBTS, describe_dials
from emgbench.reports.patient_particulars import (
    OUTDATED,
    describe_components,
    patient_particulars,
)
from emgbench.reports.prosthesis_table import prosthesis_pictures
from emgbench.reports.sheet import Sheet
from emgbench.storage.dates import readable

VERDICT_TONES = {Verdict.PASS: "good", Verdict.FAIL: "bad", Verdict.INCONCLUSIVE: "warning"}
CHARTS = {
    "response": ("Frequency response", "Hz", "×"),
    "levels": ("Output against RMS input", "V", "V"),
    "step": ("As a signal starts", "s", "V"),
    "steady": ("Under a steady signal", "s", "V"),
}
"""Each of a check's curves: its title, and the units across and up."""
_ABOUT_RIG = ("Rig", "Calibration", "Signal", "Sensor", "Reference")


def check_sheet(report: Report, file: PatientFile | None = None) -> Sheet:
    """With a patient's `file`, a prosthesis test is their delivery sheet."""
    title = TITLES[report.test]
    simulated = " (simulated)" if report.prosthesis else " (simulated electrode)"
    sheet = Sheet(title + simulated * is_simulated(report))
    if file and report.verdict == Verdict.PASS and is_outdated(report, file):
        sheet.banner("? OUT OF DATE", "It passed, but the fitting has changed since", "warning")
    else:
        sheet.banner(
            VERDICT_WORDS[report.verdict], summary_of(report), VERDICT_TONES[report.verdict]
        )
    particulars = particulars_of(report)
    about_rig = {name: particulars.pop(name) for name in _ABOUT_RIG if name in particulars}
    if file:
        particulars.pop("Patient", None)
        sheet.pairs(patient_particulars(file.patient) | _components(report, file))
    sheet.paragraph("    ".join(f"{name}: {text}" for name, text in particulars.items()))
    limits = limits_besides_reason(report)
    if reason_of(report):  # The remedy may follow the reason.
        sheet.section("What limited this test", limits)
        limits = []
    for finding in report.findings:
        sheet.heading(finding.title if file else f"{finding.title} ({finding.code})")
        sheet.pairs(
            {
                "Evidence": finding.evidence,
                "Likely cause": finding.cause,
                "What to try": finding.advice,
            }
        )
    if report.prosthesis:
        heading = "For this patient" if report.prosthesis.patient else "This arm"
        sheet.section(heading, sentences_besides_findings(report))
    if (table := table_of(report)).rows:
        sheet.heading("Results")
        sheet.table(table)
    sheet.pictures([svg for name in CHARTS if (svg := _chart(report, name))])
    anatomy = anatomy_of(file.patient.limb if file else None)
    sheet.pictures([draw(THEMES["light"]) for draw in prosthesis_pictures(report, anatomy)])
    sheet.heading("The rig")
    sheet.pairs(about_rig)
    sheet.section("What the bench added", report.bench_notes)
    sheet.section("Limits of this test", limits)
    if report.prosthesis:
        _add_delivery(sheet, report, file)
    return sheet


def _add_delivery(sheet: Sheet, report: Report, file: PatientFile | None) -> None:
    sheet.heading("Delivery")
    if report.verdict != Verdict.PASS:
        sheet.paragraph("Not ready for delivery: it has not passed this test.")
    elif file and is_outdated(report, file):
        sheet.paragraph(f"Not ready for delivery. {OUTDATED}")
    elif is_uncompared(report, file):
        sheet.paragraph("Not ready for delivery: it was not compared with the patient.")
    else:
        dials = _dials_before(report, file) if file else None
        is_unknown = bool(file and dials and may_have_been_turned(dials, file, report))
        sheet.signatures(*["Dial positions"] * is_unknown, "Delivered by", "Received by", "Date")


def _dials_before(report: Report, file: PatientFile) -> DialSetting | None:
    return next((each for each in file.valid(DialSetting) if each.date <= report.date), None)


def _components(report: Report, file: PatientFile) -> dict[str, str]:
    """The components and the dials as they were on the day of the test."""
    lists = (each for each in file.valid(Components) if each.date[:10] <= report.date[:10])
    found = {"Components": describe_components(next(lists, None))}
    if dials := _dials_before(report, file):
        as_set = f"On {readable(dials.date)}: {describe_dials(dials)}"
        is_known = not may_have_been_turned(dials, file, report)
        found["Dials"] = as_set if is_known else DOUBTS[DialDoubt.TURNED]
    return {name: text for name, text in found.items() if text}


def _chart(report: Report, name: str) -> str | None:
    units: list[tuple[str, Measured | None, str]] = [
        ("Electrode 1" if report.socket else "Measured", report.measured, "ch1"),
        ("Electrode 2", report.socket.second if report.socket else None, "ch2"),
        ("Reference", report.reference, "muted"),
    ]
    lines = [
        Line(whose, curve.x, curve.y, role, dashed=whose == "Reference")
        for whose, unit, role in units
        if unit and (curve := getattr(unit.curves, name)).x
    ]
    if not any(not line.dashed for line in lines):
        return None
    title, x_unit, y_unit = CHARTS[name]
    x = axis_range(x_unit, [v for line in lines for v in line.x], logarithmic=name == "response")
    y = axis_range(y_unit, [v for line in lines for v in line.y], logarithmic=name == "response")
    return chart_svg(title, x, y, lines)
