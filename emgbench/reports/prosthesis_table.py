"""A prosthesis test in rows and pictures."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from emgbench.checks.prosthesis.figures import (
    BadDay,
    ModeSwitch,
    Movement,
    ProsthesisFigures,
)
from emgbench.checks.report import Report
from emgbench.checks.results import Result
from emgbench.checks.wording.prosthesis import MOVEMENT
from emgbench.fitting.tasks import BELOW_THE_ELBOW, Anatomy
from emgbench.reports.chart import AxisRange, Line, axis_range, chart_svg
from emgbench.reports.colours import Theme
from emgbench.reports.figures_table import row_of
from emgbench.reports.level_chart import Demand, level_chart
from emgbench.reports.table import Row, Table
from emgbench.storage.sentences import format_in_unit

NOT_COMPARED = "The arm works; not compared with the patient"
_PATIENTS_OWN = ("_rest_v_rms", "_active_v_rms", "_antagonist_v_rms")


def rows_of(results: Iterable[Result]) -> dict[Result, Row]:
    """The patient's own levels are left to the chart, unless an earlier release marked them."""
    return {
        result: row_of(result) if result.value is not None else _bounded_row(result)
        for result in results
        if result.mark or not result.key.endswith(_PATIENTS_OWN)
    }


def _bounded_row(result: Result) -> Row:
    """For a figure that the sensor hid, of which only its bounds may be known."""
    row, (least, most) = row_of(result), result.interval or (None, None)
    bounds = [
        f"{word} {result.format(end)}" for word, end in (("over", least), ("under", most)) if end
    ]
    return Row((row.cells[0], ", ".join(bounds), *row.cells[2:]), row.tone)


def prosthesis_table(report: Report) -> Table:
    figures = report.prosthesis
    assert figures is not None
    shown = rows_of(report.results)
    rows = list(shown.values())
    earlier = (f"On {figures.earlier[:16]}",) if figures.earlier else ()
    if earlier:
        rows = [Row((*row.cells, result.reference_text), row.tone) for result, row in shown.items()]
    rows += [Row(cells) for cells in _others(figures)]
    return Table(("Measurement", "Measured", "Limit", "Mark", *earlier), rows)


def _others(figures: ProsthesisFigures) -> Iterator[tuple[str, str]]:
    if figures.mode_switch:
        yield "Mode switch", _switching(figures.mode_switch)
        if fails_at_ms := figures.mode_switch.fails_at_ms:
            yield "", f"fails {fails_at_ms:.0f} ms apart"
    if figures.bad_day:
        yield from _bad_day(figures.bad_day)
    if replay := figures.replay:
        yield "Replay: missed", f"{replay.missed} of {replay.meant}"
        yield "Replay: not meant", f"{replay.not_meant} in {replay.rest_s:.0f} s of rest"


def _switching(switch: ModeSwitch) -> str:
    if not switch.switches:
        return "does not switch"
    if not (switch.works_at_ms or switch.fails_at_ms):
        return "switches; no time to try a lag"
    return f"switches {switch.works_at_ms:.0f} ms apart"


def _bad_day(day: BadDay) -> Iterator[tuple[str, str]]:
    for name, margin, unit, beyond in [
        ("weaker", day.strength_percent, "%", ""),
        ("lower median", day.median_hz, "Hz", " or less"),
        ("hum", day.hum_v_rms, "Vrms", " or more"),
        ("crosstalk", day.crosstalk_percent, "%", " or more"),
    ]:
        if margin:
            limit = format_in_unit(margin.holds_to, unit)
            yield f"Bad day: {name}", f"to {limit}{beyond * margin.is_bound}"


def demands_of(report: Report) -> list[Demand]:
    """For each muscle. A single one may close gently, and open with more effort."""
    figures = report.prosthesis
    assert figures is not None
    needs_v = [each.threshold_v_rms if each else None for each in (report.open, report.close)]
    if figures.site:
        used, unused = Demand(needs_v[0], "both ways"), Demand(job="not used")
        if figures.control and figures.control.is_by_effort:
            used = Demand(needs_v[1], "both ways", needs_v[0], "to open")
        channel = figures.site - 1
        muscle = figures.patient.lone_muscle(channel) if figures.patient else channel
        return [unused, used] if muscle else [used, unused]
    turns = figures.wrist or (Movement(), Movement())
    efforts = [{turn.threshold_v_rms or 0.0: "wrist"} for turn in turns]
    efforts[0][figures.after_grip_v_rms or 0.0] = "from a grip"
    return [
        Demand(need_v, "", *max(each.items()))
        for need_v, each in zip(needs_v, efforts, strict=True)
    ]


def prosthesis_pictures(
    report: Report, anatomy: Anatomy = BELOW_THE_ELBOW
) -> list[Callable[[Theme], str]]:
    movements = [report.open or Movement(), report.close or Movement()]
    pictures: list[Callable[[Theme], str]] = []
    if report.prosthesis and (patient := report.prosthesis.patient) and patient.is_in_volts:
        pictures.append(partial(level_chart, patient, demands_of(report), anatomy=anatomy))
    lines = [
        Line(
            MOVEMENT[way](),
            [each.threshold_v_rms, *(speed.v_rms for speed in each.speeds)],
            [0.0, *(100 * speed.share for speed in each.speeds)],
            ("ch1", "ch2")[way],
            dotted=True,
        )
        for way, each in enumerate(movements)
        if each.speeds and each.threshold_v_rms
    ]
    if lines:
        levels = axis_range("V", [x for line in lines for x in line.x], logarithmic=True)
        speeds = AxisRange("%", 0, 104)
        pictures.append(partial(chart_svg, "Speed against level", levels, speeds, lines))
    return pictures
