from pathlib import Path

import pytest
from msgspec import structs
from PySide6.QtWidgets import QLabel

from emgbench.records.patient_file import Entry
from emgbench.simulation.faults import Fault
from emgbench_ui.dialogs.room_dialog import RoomDialog
from emgbench_ui.pages.check.saved_checks import SavedChecks
from tests.checks.test_prosthesis_controls import HAND
from tests.reports.test_prosthesis_sheets import report_of
from tests.rigs.hands import click, figure, message, pick, press, type_into
from tests.rigs.records import saved_checks

SOON_MS = 30_000


@pytest.fixture
def page(window):
    click(window.top_bar.tabs.buttons["Check"])
    return window.show_page("Check")


def ended(page, qtbot):
    qtbot.waitUntil(lambda: not page.runner.is_running, timeout=SOON_MS)
    return page.report


def checked(page, qtbot):
    click(page.go)
    return ended(page, qtbot)


def test_a_fault_shows_on_the_bench_too(window, qtbot):
    bench = window.show_page("Bench")
    bench.electrode.faults.switches[Fault.STUCK_HIGH].trigger()
    qtbot.waitUntil(lambda: figure(bench.readouts[0].level) == 5, timeout=SOON_MS)


def test_a_damaged_reference_is_refused(window, page, answer_file_dialog, tmp_path):
    (tmp_path / "good.json").write_text("{")
    answer_file_dialog(tmp_path / "good.json")
    pick(page.electrode.compare, "A check from a file")
    assert "good.json is damaged" in message(window)
    assert page.electrode.compare.value == "profile"


@pytest.mark.soundcard
def test_a_check_on_a_card_shows_progress_and_esc_cancels_it(sound_server, open_window, qtbot):
    window = open_window()
    page = window.show_page("Check")
    pick(window.top_bar.output_picker, "pulse")
    pick(window.top_bar.input_picker, "pulse")
    qtbot.waitUntil(
        lambda: bool(rig := window.instrument.rig) and rig.input.name == "pulse", timeout=SOON_MS
    )
    pick(page.electrode.profile, "MyoWare 2, raw")
    click(page.go)
    qtbot.waitUntil(lambda: "drive level" in page.results.summary.text(), timeout=SOON_MS)
    assert window.instrument.output.is_on
    press(window, "Esc")
    assert (window.instrument.output.is_on, ended(page, qtbot)) == (False, None)
    assert page.steps["electrode"].remark.text().startswith("Stopped")
    assert not saved_checks()


def test_a_fault_of_ours_ends_the_run_and_frees_the_page(window, page, qtbot, monkeypatch):
    monkeypatch.setattr("emgbench.procedures.electrode_check.check_electrode", lambda *_: 1 / 0)
    assert checked(page, qtbot) is None
    assert ("ZeroDivisionError" in message(window), page.test.isEnabled()) == (True, True)


def test_a_technician_practises_in_a_lifelike_room_with_the_dial_turned(window, page, qtbot):
    window.showNormal()
    window.resize(1366, 768)
    pick(page.electrode.profile, "Clinical")
    page.electrode.faults.room.trigger()
    room = window.findChild(RoomDialog)
    click(room.presets["lifelike"])
    room.dial.turned.emit(6.0)
    room.accept()
    report = checked(page, qtbot)
    cells = {row.cells[0]: row.cells[1] for row in page.results.table.table.rows}
    assert (report.verdict, bool(report.bench_notes)) == ("pass", True)
    assert float(cells["Gain dial stands near"].split()[0]) == pytest.approx(6, abs=0.2)
    qtbot.wait(100)
    table = page.results.table  # No mark is cut off, beside the bars and the longest figures.
    assert table.viewport().width() - table.columnViewportPosition(4) >= table.sizeHintForColumn(4)
    type_into(page.electrode.dial, "3")
    assert checked(page, qtbot).faults == ["high-gain"]


def test_the_simulated_converter_is_switched_in_and_out(window, page):
    page.electrode.faults.room.trigger()
    room = window.findChild(RoomDialog)
    for is_in in (True, False):
        room.converter.click()
        assert window.instrument.setup.electrode.room.has_converter is is_in


def test_an_inconclusive_check_leads_with_its_reason_and_then_the_remedy(window, page):
    window.open_file(Path(__file__).parents[1] / "formats/samples/check-1-undecided.json")
    said = [each.text() for each in page.results.findChildren(QLabel)]
    reason, remedy, *_ = page.report.limits
    assert (page.results.summary.text(), said.count(reason)) == (reason, 1)
    assert said.index("What limited this test") + 1 == said.index(remedy)
    assert said.index(remedy) < said.index("What the bench added")


def test_the_saved_list_says_that_an_arm_was_not_compared_with_its_patient(qtbot):
    report, rows = report_of(HAND), SavedChecks()
    qtbot.addWidget(rows)
    named = structs.replace(report, label=structs.replace(report.label, patient="P-1"))
    rows.list_reports([Entry("a", report, 0), Entry("b", named, 1)], None, has_more=False)
    verdicts = [rows.topLevelItem(0).child(n).text(1) for n in range(2)]
    assert ["not compared" in each for each in verdicts] == [False, True]
