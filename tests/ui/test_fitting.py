"""The steps of a file, in the real window."""

import math

import pytest
from msgspec.structs import replace
from PySide6.QtWidgets import QLabel

from emgbench.analysis.myotest import Control
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.fitting.steps import Step
from emgbench.fitting.tasks import Movement
from emgbench.records.database import Database
from emgbench.records.deletion import delete_patient
from emgbench.records.dials import Advice, Dial, DialSetting
from emgbench.records.notes import Note
from emgbench.records.problems import ProblemTest
from emgbench.records.recordings import attach
from emgbench.reports.fitting_sheet import fitting_sheet
from emgbench.storage.dates import now
from emgbench_ui.dialogs.connect_arm import ArmGuide
from emgbench_ui.dialogs.recording_dialog import RecordingDialog
from emgbench_ui.pages.patients.files_dialog import FilesDialog
from tests.cli.test_myotest import GOOD, write_files
from tests.rigs.disks import full_disk
from tests.rigs.hands import (
    choose_in_menu,
    click,
    go_to,
    hurry,
    message,
    new_patient,
    pick,
    practice_patient,
    press,
    use_recording,
)
from tests.rigs.records import filed, result


@pytest.mark.parametrize("leave", [lambda w: press(w, "Esc"), lambda w: new_patient(w, "Next")])
def test_the_simulated_hand_is_seen_to_move_and_its_test_can_be_cut_short(window, qtbot, leave):
    view = go_to(practice_patient(window), Step.DELIVERY)
    click(view.go)
    qtbot.waitUntil(lambda: view.tab.hand.pose.closure > 0.7, timeout=30_000)
    leave(window)
    window.close()  # It waits for the test to end.
    assert filed() == []


def test_typed_levels_are_microvolts(window, qtbot):
    page = window.show_page("Check")
    click(page.test.buttons["prosthesis"])
    pick(page.prosthesis.form.whose, "Levels typed")
    for (_, active), text in zip(page.prosthesis.form.typed.values(), ("90", "35"), strict=True):
        active.setText(text)
    page.prosthesis.pace = math.inf
    click(page.go)
    qtbot.waitUntil(lambda: page.report is not None, timeout=90_000)
    assert page.report.faults == ["patient-too-weak"]


def test_a_myotest_from_files_needs_the_gain_for_microvolts(
    window, qtbot, answer_file_dialog, tmp_path
):
    view = go_to(new_patient(window, "P-1"), Step.MYOTEST)
    write_files(tmp_path, GOOD, gain=200)
    click(view.from_files)
    dialog = view.findChild(FilesDialog)
    for movement, chooser in dialog.files.items():
        answer_file_dialog(tmp_path / f"{movement.lower()}.csv")
        click(chooser)
        qtbot.waitUntil(lambda: any(d.isVisible() for d in dialog.findChildren(RecordingDialog)))
        click(next(d for d in dialog.findChildren(RecordingDialog) if d.isVisible()).use)
    dialog.gain.field.setText("200")
    click(dialog.go)
    qtbot.waitUntil(lambda: view.myotest is not None, timeout=30_000)
    assert filed("P-1")[0].extensor.active_v_rms == pytest.approx(60e-6, rel=0.15)


def test_yesterdays_calibration_and_settings_are_that_patients_alone(window, open_window):
    hand = go_to(practice_patient(window), Step.TRAINING).hand
    click(hand.calibrate)
    hurry(window.instrument, until=lambda: hand.training.exercise is None)
    pick(hand.control.strategy, "Four channels")
    made = hand.training.calibrations
    other = go_to(new_patient(window, "P-2"), Step.TRAINING)
    assert (other.hand.control.settings.strategy, other.resume.isVisible()) == (
        "proportional",
        False,
    )
    window.close()
    view = go_to(practice_patient(open_window()), Step.TRAINING)
    assert view.hand.control.settings.strategy == "four-channel"
    click(view.resume)
    assert view.hand.training.calibrations == made


def test_full_screen_shows_no_name(window):
    file = new_patient(window, "First", "First")
    window.instrument.report("Cannot write First.zip.")
    click(go_to(file, Step.TRAINING).hand.full_screen)
    window.instrument.warn("Cannot read First.zip.")
    assert window.isFullScreen()
    assert not [
        each for each in window.findChildren(QLabel) if each.isVisible() and "First" in each.text()
    ]


def test_on_a_full_disk_a_result_is_shown_as_unsaved_and_the_window_stays(window, home):
    view = go_to(practice_patient(window), Step.MYOTEST)
    click(view.start)
    with full_disk(home):
        hurry(window.instrument, until=lambda: view.myotest)
        assert "not saved yet" in message(window)
        assert not window.close()
        assert message(window).startswith("1 result would be lost")
    assert filed() == []
    assert window.close()
    assert filed() == [view.myotest]


def test_a_patient_who_is_deleted_in_another_copy_is_closed_here(window, qtbot, tmp_path):
    file = new_patient(window, "P-1")
    write_files(tmp_path, GOOD)
    use_recording(qtbot, file, tmp_path / "flexion.csv")
    go_to(file, Step.OVERVIEW).notes.setPlainText("Not yet saved")
    delete_patient(Database(), file.visit.patient)
    qtbot.waitUntil(lambda: window.show_page("Patients").file is None)
    assert ("has been deleted" in message(window), Database().search()) == (True, [])
    assert window.close()


def test_a_patients_recording_closes_with_their_file_and_any_other_stays(window, qtbot, tmp_path):
    write_files(tmp_path, GOOD)
    attach(Database(), new_patient(window, "P-1").visit.patient, tmp_path / "flexion.csv")
    page = window.show_page("Recordings")
    for path, stays in [(filed("P-1")[0].path, False), (tmp_path / "flexion.csv", True)]:
        window.open_file(path)
        qtbot.waitUntil(lambda: page.study is not None, timeout=30_000)
        new_patient(window, f"Next {stays}")
        assert (page.study is not None) == stays


def test_a_note_from_elsewhere_never_hides_or_replaces_ones_own(window):
    file = new_patient(window, "P-1")
    notes, patient = file.view.notes, file.visit.patient
    notes.setPlainText("Mine")
    Database().add(patient, Note("Moved here"))
    notes.save()
    assert notes.toPlainText() == "Moved here\nMine"
    assert "Moved here\nMine" in fitting_sheet(file.visit.file).html()
    notes.appendPlainText("More")
    notes.save()
    assert [each.text for each in filed("P-1")] == ["Moved here\nMine\nMore"]


def test_the_guide_to_a_finished_arm_stays_in_the_patients_file(window):
    file = new_patient(window, "P-1")
    choose_in_menu(window, "Connect a finished arm")
    (guide := window.findChild(ArmGuide)).wired.emit(SensorKind.CURRENT)
    guide.accept()
    assert (window.top_bar.tabs.value, file.step) == ("Patients", Step.DELIVERY)
    assert file.view.tab.form.sensor.value == SensorKind.CURRENT


def test_a_file_that_is_left_open_closes_on_the_next_day_once_it_is_idle(
    window, qtbot, monkeypatch
):
    view, page = go_to(practice_patient(window), Step.MYOTEST), window.show_page("Patients")
    click(view.start)
    monkeypatch.setattr("emgbench.fitting.visit.now", lambda: "2099-01-01T00:00:00")
    qtbot.wait(1200)
    hurry(window.instrument, until=lambda: view.myotest)
    qtbot.waitUntil(lambda: page.file is None)
    assert len(filed()) == 1


def a_file_with(window, *results):
    file, database = new_patient(window, "P-1"), Database()
    for each in results:
        database.add(file.visit.patient, each)
    return file


def words_in(view):
    return " ".join(each.text() for each in view.findChildren(QLabel) if each.isVisible())


def test_dials_are_in_doubt_once_a_later_myotest_calls_for_other_muscles(window):
    dial, both = Dial(Advice.GOOD, 2.0, 0.1, position=5.6), result("myotest", simulated=False)
    file = a_file_with(window, DialSetting(dial, dial, 0.5, 1.5, False, date="2020-01-01T10:00:00"))
    for control, words, mark in [
        (Control.TWO_SITE, "The dials are set", "✓"),
        (Control.SINGLE_SITE, "Check the dials again", "?"),
    ]:
        Database().add(file.visit.patient, replace(both, control=control, date=now()))
        assert words in words_in(go_to(file, Step.DIALS))
        assert file.buttons[Step.DIALS].text().startswith(mark)
    assert "other muscles" in fitting_sheet(file.visit.file).html()


def test_a_single_site_is_held_to_the_high_level_that_is_typed(window):
    file = practice_patient(window)
    file.visit.chosen_muscles = (Movement.FLEX,)
    view = go_to(file, Step.PROBLEM)
    view.high.setText("0.4 V")
    click(view.start)
    assert "must be below the HIGH level" in message(window)
    view.high.setText("0.9 V")
    click(view.start)
    hurry(window.instrument, lambda: filed(None, ProblemTest))
    click(view.start)
    assert "must also reach HIGH, 900 mV" in words_in(view)
    assert "what most arms use" in words_in(view)
