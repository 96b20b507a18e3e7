import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from emgbench.control.hand import HALF_OPEN, TOUCHES_AT
from emgbench.control.settings import Strategy
from emgbench.control.tracking import Tracking
from emgbench.devices.settings import Backend, DeviceChoice
from emgbench_ui.controls.source_panel import Origin
from emgbench_ui.dialogs.recording_dialog import RecordingDialog
from emgbench_ui.pages.demonstration.page import DemonstrationPage
from tests.rigs.hands import click, hurry, message, new_patient, pick, type_into
from tests.rigs.records import filed


@pytest.fixture
def page(window):
    return window.page(DemonstrationPage)


def wait_for(page, condition):
    hurry(page.instrument, until=condition)


def test_keys_work_the_hand_even_from_a_drop_down_list(page):
    picker = page.hand.control.strategy
    QTest.keyPress(picker, Qt.Key.Key_J)
    wait_for(page, lambda: page.hand.stage.hand.pose.grip == 1)
    QTest.keyRelease(picker, Qt.Key.Key_J)
    QTest.keyPress(page.hand.calibrate, Qt.Key.Key_F)
    wait_for(page, lambda: page.hand.stage.hand.pose.closure == 0)
    assert picker.value == Strategy.PROPORTIONAL


def test_dragging_on_above_the_effort_stops_the_hand(page):
    bar = page.hand.stage.bars[1]
    wait_for(page, lambda: bar.calibration)
    start, end = (QPoint(20, round(bar.y_of(level))) for level in (0.2, 0.5))
    QTest.mousePress(bar, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(bar, end)
    QTest.mouseRelease(bar, Qt.MouseButton.LeftButton, pos=end)
    assert page.hand.training.controller.muscles[1].calibration.on == pytest.approx(0.5, abs=0.02)
    page.hand.stage.stand_ins.sliders[1].setValue(33)
    frames = iter(range(20))
    wait_for(page, lambda: next(frames) == 19)
    assert page.hand.stage.hand.pose.closure == HALF_OPEN


def test_a_demonstration_plays_by_itself(page):
    pick(page.scene, "Swapped")
    wait_for(page, lambda: page.hand.stage.hand.pose.closure == TOUCHES_AT)
    assert page.hand.training.present_efforts() == (0.8, 0)
    assert page.hand.stage.headline.text() == "Swapped cables"


def test_a_failed_switch_is_explained_and_a_good_one_turns_the_wrist(page):
    pick(page.hand.control.switch, "Co-contraction")
    opener, closer = page.hand.stage.stand_ins.sliders
    opener.setValue(80)
    wait_for(page, lambda: page.hand.training.controller.muscles[0].is_on)
    closer.setValue(80)
    wait_for(page, lambda: "ms late" in page.hand.stage.detail.text())
    for efforts, is_done in [
        ((0, 0), lambda: not any(m.is_on for m in page.hand.training.controller.muscles)),
        ((80, 80), lambda: page.hand.training.controller.muscles[0].is_on),
        ((0, 0), lambda: not any(m.is_on for m in page.hand.training.controller.muscles)),
        ((0, 80), lambda: page.hand.stage.hand.pose.turn == 1),
    ]:
        opener.setValue(efforts[0])
        closer.setValue(efforts[1])
        wait_for(page, is_done)


def test_its_settings_are_remembered_and_its_scores_are_nobodys(window, open_window):
    new_patient(window, "Case 12")
    page = window.page(DemonstrationPage)
    click(page.hand.control.advanced.switch)
    type_into(page.hand.control.knobs["travel_ms"], "1500")
    page.hand.sees_hand.setChecked(False)
    click(page.hand.switches[Tracking])
    wait_for(
        page,
        lambda: (
            page.hand.stage.headline.text().startswith("Follow") and not page.hand.stage.hand.pose
        ),
    )
    wait_for(page, lambda: page.hand.stage.headline.text().startswith("You scored"))
    assert filed("Case 12") == filed() == []
    window.close()
    assert open_window().page(DemonstrationPage).hand.control.settings.travel_ms == 1500


def test_a_real_biceps_works_the_hand_by_itself(qtbot, page, recordings):
    pick(page.hand.control.strategy, "One muscle, by rate")
    page.source_panel.open_recording(recordings / "fatigue_biceps.csv")
    qtbot.waitUntil(lambda: page.findChild(RecordingDialog) is not None, timeout=30_000)
    dialog = page.findChild(RecordingDialog)
    dialog.rate.setText("1000")
    click(dialog.use)
    wait_for(page, lambda: page.hand.stage.hand.pose.closure > 0.6)
    assert not page.hand.training.source.is_simulated


@pytest.mark.board
def test_a_live_person_locks_the_output_and_a_servo_follows_the_hand(
    qtbot, window, page, plug_in_board
):
    board, instrument = plug_in_board(), window.instrument
    device = DeviceChoice(Backend.SERIAL, str(board.port))
    instrument.adjust("rig", output=device, input=device)
    qtbot.waitUntil(
        lambda: instrument.rig is not None and page.hand.servo.isVisible(), timeout=30_000
    )
    click(page.hand.servo)
    page.hand.stage.stand_ins.sliders[1].setValue(80)
    cycles = 16 * (1000 + 1000 * TOUCHES_AT)  # At 16 MHz.
    qtbot.waitUntil(
        lambda: any(abs(c - cycles) < 200 for c in board.ticks["servo_cycles"][-50:]),
        timeout=30_000,
    )

    click(window.top_bar.power)
    assert instrument.output.is_on
    click(page.source_panel.origin.buttons[Origin.LIVE])
    assert not instrument.output.is_on
    assert "isolated or battery-powered" in page.source_panel.note.text()
    window.show_page("Bench")
    click(window.top_bar.power)
    assert not instrument.output.is_on
    assert "locked off" in message(window)
    click(window.page(DemonstrationPage).source_panel.origin.buttons[Origin.SIMULATED])
    click(window.top_bar.power)
    assert instrument.output.is_on
