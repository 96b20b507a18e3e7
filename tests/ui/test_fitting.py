"""The path from a first visit to delivery, in the real window."""

import math

import pytest
from PySide6.QtWidgets import QLabel

from emgbench.checks.report import CHECKS
from emgbench_ui.dialogs.recording_dialog import RecordingDialog
from emgbench_ui.pages.page import Step
from emgbench_ui.pages.patients.files_dialog import FilesDialog
from tests.cli.test_myotest import GOOD, write_files
from tests.rigs.hands import click, hurry, new_patient, pick, press


def go_to(window, step):
    window.show_page("Fitting")
    click(window.path_bar.steps.buttons[step])
    return window.show_page(window.top_bar.tabs.value)


def run_prosthesis_test(qtbot, window):
    page = go_to(window, Step.PROSTHESIS)
    page.prosthesis.pace = math.inf
    page.details.serial.setText("H-7")
    click(page.go)
    qtbot.waitUntil(lambda: page.report is not None, timeout=90_000)
    return page


def test_the_simulated_hand_is_seen_to_move_and_the_test_can_be_cancelled(window, qtbot):
    page = go_to(window, Step.PROSTHESIS)
    click(page.go)
    qtbot.waitUntil(lambda: page.prosthesis.hand.pose.closure < 0.3, timeout=30_000)
    press(window, "Esc")
    qtbot.waitUntil(lambda: not page.runner.is_running, timeout=30_000)
    assert (page.report, CHECKS.load_all()[0]) == (None, {})


def test_typed_levels_are_microvolts(window, qtbot):
    form = go_to(window, Step.PROSTHESIS).prosthesis.form
    pick(form.whose, "Levels typed")
    for (_, active), text in zip(form.typed.values(), ("90", "35"), strict=True):
        active.setText(text)
    assert run_prosthesis_test(qtbot, window).report.faults == ["patient-too-weak"]


def test_a_myotest_from_files_needs_the_gain_for_microvolts(
    window, qtbot, answer_file_dialog, tmp_path
):
    page = go_to(window, Step.MYOTEST)
    write_files(tmp_path, GOOD, gain=200)
    click(page.myotest.from_files)
    dialog = page.findChild(FilesDialog)
    for movement, chooser in dialog.files.items():
        answer_file_dialog(tmp_path / f"{movement.lower()}.csv")
        click(chooser)
        qtbot.waitUntil(lambda: any(d.isVisible() for d in dialog.findChildren(RecordingDialog)))
        click(next(d for d in dialog.findChildren(RecordingDialog) if d.isVisible()).use)
    dialog.gain.field.setText("200")
    click(dialog.go)
    qtbot.waitUntil(lambda: page.myotest.myotest is not None, timeout=30_000)
    assert page.myotest.myotest.extensor.active_v_rms == pytest.approx(60e-6, rel=0.15)


def test_yesterdays_calibration_is_offered_to_that_patient_alone(window, open_window, qtbot):
    new_patient(window, "P-1")
    page = go_to(window, Step.PRACTICE)
    click(page.calibrate)
    hurry(window.instrument, until=lambda: page.training.exercise is None)
    pick(page.control.strategy, "Four channels")
    made = page.training.calibrations
    new_patient(window, "P-2")
    pick(page.control.strategy, "Threshold")
    window.close()
    again = open_window()
    page = go_to(again, Step.PRACTICE)
    qtbot.waitUntil(again.path_bar.new.isEnabled)
    assert not page.tuning.isVisible()
    pick(again.path_bar.patient, "P-1")
    click(page.tuning)
    assert (page.training.calibrations, page.control.settings.strategy) == (made, "four-channel")


def test_full_screen_shows_no_name(window):
    for identifier in ("First", "Second"):
        new_patient(window, identifier)
    window.instrument.report("Cannot write First.zip.")
    click(window.show_page("Patient").full_screen)
    window.instrument.warn("Cannot read First.zip.")
    assert not window.path_bar.isVisible()
    assert not [
        each for each in window.findChildren(QLabel) if each.isVisible() and "First" in each.text()
    ]
