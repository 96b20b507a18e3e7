"""The verdict's line, the table and the chart show all that a prosthesis test found."""

from dataclasses import replace

from msgspec import structs

import emgbench
from emgbench.checks.prosthesis.figures import ModeSwitch
from emgbench.checks.prosthesis.sequence import compared
from emgbench.reports.check_table import summary_of
from emgbench.reports.colours import THEMES
from emgbench.reports.prosthesis_table import prosthesis_pictures, prosthesis_table
from emgbench.units import format_volts
from tests.checks.test_prosthesis import patient
from tests.checks.test_prosthesis_controls import HAND


def report_of(design, **options):
    hand = design(4000)
    return emgbench.check_prosthesis(lambda _: hand, design.sensor, **options)


def chart_of(report):
    return prosthesis_pictures(report)[0](THEMES["light"])


def test_the_chart_shows_the_effort_that_turns_the_wrist():
    report = report_of(replace(HAND, control="four-channel"), patient=patient(60e-6))
    for turn in report.prosthesis.wrist:
        assert f"wrist {format_volts(turn.threshold_v_rms, digits=2)}" in chart_of(report)


def test_the_chart_of_one_electrode_holds_one_muscle_to_it():
    chart = chart_of(report_of(replace(HAND, control="alternating"), patient=patient(150e-6)))
    assert [chart.count(words) for words in ("both ways", "not used", "needs")] == [1, 1, 1]


def test_the_chart_of_one_electrode_by_level_shows_both_thresholds():
    report = report_of(replace(HAND, control="level"), patient=patient(150e-6))
    for words, way in (("needs", report.close), ("to open", report.open)):
        assert f"{words} {format_volts(way.threshold_v_rms, digits=2)}" in chart_of(report)


def test_a_pass_says_what_the_sensor_hid_and_an_earlier_bound_stays_a_bound():
    report = report_of(replace(HAND, clips_a=0.8 * HAND.run_a, cuts_after_s=0.4))
    assert summary_of(report) == "No fault found; only the bounds of 2 figures are known"
    rows = prosthesis_table(compared(report, report)).rows
    hum = next(row for row in rows if row.cells[0].startswith("Hum"))
    assert hum.cells[-1].startswith("≥")


def test_the_verdicts_line_names_levels_that_the_patient_lacks():
    typed = {muscle: {"active_v_rms": 150e-6} for muscle in ("flexor", "extensor")}
    line = summary_of(report_of(HAND, patient=typed))
    assert line.endswith("Not tested: the patient's rest, whether the patient co-contracts")
    whole = {muscle: patient(150e-6)["flexor"] for muscle in typed}
    assert summary_of(report_of(HAND, patient=whole)) == "No fault found"


def test_the_verdicts_line_names_a_watch_that_talk_spoiled():
    line = summary_of(report_of(replace(HAND, sensor="sound", talk=0.3)))
    assert line.endswith("Not tested: twitches at rest")


def test_a_mode_switch_whose_lag_was_not_tried_gives_no_lag():
    report = report_of(HAND)
    figures = structs.replace(report.prosthesis, mode_switch=ModeSwitch(True, 0))
    cells = [
        row.cells for row in prosthesis_table(structs.replace(report, prosthesis=figures)).rows
    ]
    assert ("Mode switch", "switches; no time to try a lag") in cells
