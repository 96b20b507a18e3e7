"""A report in words and rows, the same for the terminal, the window and paper."""

from emgbench.checks.report import Report, Threshold, WiggleEvent
from emgbench.checks.results import Verdict
from emgbench.fitting.steps import is_uncompared
from emgbench.reports.figures_table import figures_table
from emgbench.reports.prosthesis_table import NOT_COMPARED, prosthesis_table
from emgbench.reports.table import Row, Table
from emgbench.reports.untested import untested_in
from emgbench.units import counted, format_volts

TITLES = {
    "electrode": "Electrode check",
    "socket": "Socket check",
    "thresholds": "Movement thresholds",
    "soak": "Wiggle test",
    "prosthesis": "Prosthesis test",
}
VERDICT_WORDS = {
    Verdict.PASS: "✓ PASS",
    Verdict.FAIL: "✕ FAIL",
    Verdict.INCONCLUSIVE: "? INCONCLUSIVE",
}


def wiggle_table(events: list[WiggleEvent]) -> Table:
    def cells(event: WiggleEvent) -> tuple[str, ...]:
        minutes, seconds = divmod(event.time_s, 60)
        size = (f"{1000 * event.duration_s:.0f} ms", format_volts(event.level_v))
        return (
            f"{minutes:.0f}:{seconds:04.1f}",
            event.what.capitalize(),
            *(size if event.duration_s else ()),
        )

    rows = [Row(cells(event), "" if event.what == "gap in the rig" else "bad") for event in events]
    return Table(("Time", "Event", "Lasted", "Level reached"), rows)


def _rms(v_rms: float) -> str:
    return format_volts(v_rms, "Vrms")


def _threshold_cell(threshold: Threshold) -> str:
    if threshold.v_rms:
        return _rms(threshold.v_rms)
    if threshold.still_up_to_v_rms:
        return f"no movement up to {_rms(threshold.still_up_to_v_rms)}"
    return "not measured"


def table_of(report: Report) -> Table:
    if report.wiggle:
        return wiggle_table(list(report.wiggle.events))
    if report.prosthesis:
        return prosthesis_table(report)
    if report.test == "thresholds":
        rows = [
            Row((t.movement, _threshold_cell(t), ", ".join(_rms(v) for v in t.tries_v_rms)))
            for t in report.thresholds
        ]
        return Table(("Movement", "Threshold (median)", "Tries"), rows)
    return figures_table(report)


def reason_of(report: Report) -> str:
    """Why it is inconclusive, or nothing if it is not."""
    if report.verdict != Verdict.INCONCLUSIVE or not report.limits:
        return ""
    return report.limits[-1 if report.test == "thresholds" else 0]  # By eye, the method is first.


def limits_besides_reason(report: Report) -> list[str]:
    return [limit for limit in report.limits if limit != reason_of(report)]


def summary_of(report: Report) -> str:
    """The line beside the verdict: what was found, or why nothing was, and what was not tested."""
    lead = " ".join(filter(None, [reason_of(report), _found_in(report)]))
    lead = lead or "No verdict could be reached"
    untested = untested_in(report)
    return f"{lead.removesuffix('.')}. Not tested: {untested}" if untested else lead


def _found_in(report: Report) -> str:
    if report.findings or report.verdict != Verdict.PASS:
        return "; ".join(finding.title for finding in report.findings)
    if report.wiggle:
        watched_s = report.wiggle.watched_s or report.wiggle.seconds
        return f"Nothing happened in {counted(round(watched_s), 'second')}"
    if report.test == "thresholds":
        return "The hand moved at every try"
    has_limits = report.reference or report.prosthesis
    found = "No fault found" if has_limits else "No fault found, with nothing to compare with"
    found = NOT_COMPARED if is_uncompared(report) else found
    hidden = sum(each.value is None and bool(each.interval) for each in report.results)
    remarks = [f"{counted(len(report.marginal), 'figure')} marginal"] * bool(report.marginal)
    remarks += [f"only the bounds of {counted(hidden, 'figure')} are known"] * bool(hidden)
    return "; ".join([found, *remarks])


def particulars_of(report: Report) -> dict[str, str]:
    reference = report.reference
    lines = {
        "Serial number": report.label.serial_number,
        "Patient": report.label.patient,
        "Technician": report.label.technician,
        "Date": report.when,
        "Rig": f"{report.rig.description}; mains {report.mains_hz} Hz",
        "Calibration": report.rig.calibration,
        "Signal": report.wiggle.signal if report.wiggle else "",
        "Sensor": f"The motor's {report.prosthesis.sensor}" if report.prosthesis else "",
        "Reference": f"{reference.name}. {reference.standing}" if reference else "",
        "Notes": report.label.notes,
    }
    return {name: text for name, text in lines.items() if text}


def sentences_besides_findings(report: Report) -> list[str]:
    """How the thresholds stand to the patient, where no finding has said so already."""
    said = " ".join(finding.evidence for finding in report.findings)
    sentences = report.prosthesis.sentences if report.prosthesis else ()
    return [sentence for sentence in sentences if sentence not in said]
