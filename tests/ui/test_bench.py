import numpy as np
import psutil
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage

from emgbench.devices.settings import Backend, DeviceChoice, RigSettings
from emgbench.setup import SETUP, Setup, last_setup_path
from emgbench.stimulus.settings import Mode
from tests.rigs.hands import click, figure, message, pick, type_into

SOON_MS = 20_000
# The mean of a rectified Gaussian, through the four-stage electrode's gains and notch.
VOLTS_PER_VPP = 495 * 4.03 * 10.1 * np.sqrt(2 / np.pi) * 0.96 / 6


@pytest.fixture
def bench(window):
    return window.show_page("Bench")


def reads(qtbot, label, value, rel=0.05):
    qtbot.waitUntil(lambda: figure(label) == pytest.approx(value, rel=rel), timeout=SOON_MS)


def test_controls_that_contradict_each_other_are_refused_or_reconciled(window, bench):
    panel = bench.channels[1]
    type_into(panel.knobs["period_s"], "0.05")
    click(panel.mode.buttons[Mode.RAMP])
    assert panel.knobs["period_s"].text == "0.1 s"
    type_into(bench.electrode.levels["on_v"], "2 V")
    assert "must be below" in message(window)
    assert bench.electrode.levels["on_v"].text == "500 mV"


def test_a_damaged_setup_mutes_and_keeps_the_settings(window, tmp_path):
    before = window.instrument.setup
    (tmp_path / "bad.json").write_text('{"format": 1, "stimulus": {"mains_hz": 55}}')
    window.open_file(tmp_path / "bad.json")
    assert "bad.json" in message(window)
    assert (window.instrument.setup, window.instrument.output.is_on) == (before, False)


def test_a_card_that_has_gone_is_named_and_another_can_be_chosen(open_window, qtbot):
    gone = RigSettings(output=DeviceChoice(Backend.SOUNDCARD, "Old card", "ALSA"))
    SETUP.save(Setup(rig=gone), last_setup_path(), make_folder=True)
    window = open_window(running=False)
    qtbot.waitUntil(lambda: "'Old card'" in message(window), timeout=60_000)
    assert window.top_bar.output_picker.currentText() == "Old card (not found)"
    pick(window.top_bar.output_picker, "Virtual")
    click(window.top_bar.power)
    reads(qtbot, window.show_page("Bench").readouts[0].level, 600e-6 * VOLTS_PER_VPP)


def test_a_killed_engine_is_reported_and_restarted_muted(window, qtbot):
    first = window.instrument.engine_pid
    psutil.Process(first).kill()
    qtbot.waitUntil(lambda: "restarted" in message(window), timeout=SOON_MS)
    qtbot.waitUntil(lambda: window.instrument.rig is not None, timeout=60_000)
    assert window.instrument.engine_pid != first
    assert not window.instrument.output.is_on


def test_plots_freeze_measure_and_save(window, bench, qtbot, answer_file_dialog, tmp_path):
    qtbot.waitUntil(lambda: figure(bench.readouts[0].level) > 0.5, timeout=SOON_MS)
    click(bench.freeze)
    frozen, position = (
        bench.output.traces[0].points.copy(),
        window.instrument.monitor.taps_v.position,
    )
    qtbot.waitUntil(lambda: window.instrument.monitor.taps_v.position > position + 800)
    assert np.array_equal(bench.output.traces[0].points, frozen, equal_nan=True)

    viewport, width_px = bench.output.view.viewport(), bench.output.width_px
    for act, x in [(qtbot.mousePress, 80), (qtbot.mouseRelease, 80 + width_px // 2)]:
        act(viewport, Qt.MouseButton.LeftButton, pos=QPoint(x, 40))
    assert float(bench.output.note.text().split()[1]) == pytest.approx(5, abs=0.05)

    answer_file_dialog(tmp_path / "plot")
    size = bench.output.size()
    bench.output.save_wanted.emit(bench.output)
    assert QImage(tmp_path / "plot.png").size() == size
