import os
import threading
import time

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QInputDialog

from emgbench.recordings.readers import read_recording
from emgbench_ui.dialogs.recording_dialog import RecordingDialog
from tests.rigs.board import pseudo_terminal
from tests.rigs.hands import click, figure, message, pick, type_into

SOON_MS = 30_000


def play_for(window, qtbot, seconds):
    history = window.instrument.monitor.emg_v
    end = history.position + seconds * 4000
    qtbot.waitUntil(lambda: history.position >= end, timeout=SOON_MS)


def test_a_gap_is_underlined_as_grave_and_hum_as_mild(window, qtbot, tmp_path):
    times_s, path = np.arange(12_000) / 1000, tmp_path / "humming.csv"
    levels_uv = np.where(abs(times_s - 3) < 1, 80, 3)
    samples_uv = levels_uv * np.random.default_rng(0).standard_normal(len(times_s))
    samples_uv += 100 * np.sin(2 * np.pi * 50 * times_s)
    rows = np.delete(np.column_stack([times_s, samples_uv]), slice(8000, 9000), axis=0)
    np.savetxt(path, rows, "%.3f", ",", header="Time (s),EMG (uV)", comments="")
    page = window.show_page("Recordings")
    page.open_recording(path)
    qtbot.waitUntil(lambda: "1 contraction" in page.about.text(), timeout=SOON_MS)
    mild_s, grave_s = (curve.getData()[0] for curve in (page.trace.mild, page.trace.grave))
    assert (np.nanmin(grave_s), np.nanmax(grave_s)) == pytest.approx((8, 9), abs=0.05)
    assert mild_s[np.isfinite(mild_s)] == pytest.approx([0, 8, 9, 12], abs=0.05)
    assert np.isnan(page.study.envelope(8.1, 8.9, 100)[1]).all()


def test_a_dropped_file_is_asked_about_studied_exported_and_replayed(
    window, recordings, qtbot, answer_file_dialog, tmp_path
):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(recordings / "fatigue_biceps.csv")])
    how = (
        Qt.DropAction.CopyAction,
        dropped,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    window.dropEvent(QDropEvent(QPointF(), *how))
    qtbot.waitUntil(lambda: window.findChild(RecordingDialog) is not None, timeout=SOON_MS)
    qtbot.keyClicks(window.findChild(RecordingDialog).rate, "1000\r")
    page = window.show_page("Recordings")
    qtbot.waitUntil(lambda: "30 contractions" in page.about.text(), timeout=SOON_MS)
    assert page.spectra.medians["A"].value() > page.spectra.medians["B"].value() + 10
    assert "Hz a second" in page.trend.note.text()

    click(page.trace.zoom_in)
    assert np.ptp(page.trace.trace.getData()[0]) == pytest.approx(126.9 / 2, rel=0.01)
    page.events.setCurrentItem(
        page.events.findItems("Contraction 30,", Qt.MatchFlag.MatchStartsWith, 1)[0]
    )
    click(page.advanced.switch)
    click(page.select["A"])
    assert page.spectra.medians["A"].value() == page.spectra.medians["B"].value()
    pick(page.trace.timing, "Adaptive")
    qtbot.waitUntil(lambda: len(page.trace.pulses.getData()[0]) >= 3 * 30, timeout=SOON_MS)
    answer_file_dialog(tmp_path / "out.edf")
    click(page.export)
    qtbot.waitUntil(lambda: "Saved" in message(window), timeout=SOON_MS)
    assert len(read_recording(tmp_path / "out.edf").channels[0].samples) == 126_900

    click(page.play)
    readout = window.show_page("Bench").readouts[0]
    qtbot.waitUntil(lambda: 60 < figure(readout.median) < 90, timeout=SOON_MS)


def test_a_recording_holds_markers_settings_and_a_marked_gap(window, qtbot):
    recorder, bench = window.top_bar.recorder, window.show_page("Bench")
    click(recorder.switch)
    play_for(window, qtbot, 1)
    qtbot.keyClicks(recorder.marker, "{tired}\r")
    type_into(bench.channels[0].knobs["hum_vpp"], "2 mV")
    play_for(window, qtbot, 0.5)
    engine, path = psutil.Process(window.instrument.engine_pid), recorder.path
    engine.suspend()
    start_s = time.monotonic()
    time.sleep(0.8)
    engine.resume()
    lost_s = time.monotonic() - start_s
    play_for(window, qtbot, 1)
    click(recorder.switch)
    qtbot.waitUntil(lambda: "Recorded" in message(window), timeout=SOON_MS)

    recording = read_recording(path)
    hum_v = recording.pick("Stimulus 1 hum").samples
    assert ([marker.text for marker in recording.markers], recording.warnings) == (
        ["{tired}", "gap"],
        [],
    )
    assert np.isnan(hum_v).sum() / 4000 == pytest.approx(lost_s, abs=0.15)
    assert np.nanmax(hum_v) == pytest.approx(1e-3, rel=0.01)
    assert [
        '"hum_vpp": 0.002' in text for key, text in recording.notes.items() if "Setup" in key
    ] == [False, True]
    click(window.banner.remedy)
    qtbot.waitUntil(
        lambda: "simulated" in window.show_page("Recordings").about.text(), timeout=SOON_MS
    )


@pytest.mark.parametrize("accident", ["kill", "full disk"])
def test_an_accident_loses_under_a_second(window, qtbot, accident):
    recorder, engine = window.top_bar.recorder, psutil.Process(window.instrument.engine_pid)
    if accident == "full disk":
        pytest.importorskip("resource")
        engine.rlimit(psutil.RLIMIT_FSIZE, (2 * 4000 * 6 * 4,) * 2)
    click(recorder.switch)
    path = recorder.path
    play_for(window, qtbot, 2)
    if accident == "kill":
        engine.kill()
    qtbot.waitUntil(lambda: recorder.path is None, timeout=SOON_MS)
    assert ("recording stopped" in message(window)) == (accident == "full disk")
    recording = read_recording(path)
    assert len(recording.channels[0].samples) > 4000
    assert "cut off" in recording.warnings[0]


def test_triggers_follow_the_bench_live(window, qtbot):
    scope = window.show_page("Bench").output
    pick(scope.timing, "Adaptive")

    def lengths_s():
        return np.diff(np.reshape(scope.pulses[1].getData()[0], (-1, 3))[:, :2])

    qtbot.waitUntil(lambda: bool(np.any(lengths_s() > 1.15)), timeout=SOON_MS)
    assert lengths_s().max() < 1.55


def test_a_sketch_that_prints_numbers_is_an_input(window, qtbot, tmp_path, monkeypatch):
    pytest.importorskip("termios")

    def sketch(far):
        start_s, n = time.monotonic(), 0
        while not done.wait(0.004):
            due = range(n, n := int((time.monotonic() - start_s) * 500))
            text = "".join(
                f"EMG:{512 + round(200 * np.sin(2 * np.pi * 0.16 * k))},ENV:205\r\n" for k in due
            )
            os.write(far, text.encode())

    done, bench = threading.Event(), window.show_page("Bench")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: (str(tmp_path / "port"), True))
    with pseudo_terminal(tmp_path / "port") as far:
        printing = threading.Thread(target=sketch, args=[far])
        pick(window.top_bar.input_picker, "Printed numbers on another")
        printing.start()
        try:
            qtbot.waitUntil(lambda: "Hz measured" in window.status_bar.rig.text(), timeout=SOON_MS)
            qtbot.waitUntil(lambda: figure(bench.readouts[1].level) == 1.0, timeout=SOON_MS)
            pick(bench.electrode.profile, "MyoWare 2, raw")
            pick(bench.spectrum.source, "Raw input")
            qtbot.waitUntil(lambda: 78 < figure(bench.readouts[0].median) < 82, timeout=SOON_MS)
        finally:
            done.set()
            printing.join()
        qtbot.waitUntil(lambda: "stopped printing" in message(window), timeout=SOON_MS)


def test_the_sample_opens_and_a_wrong_guess_can_be_put_right(window, qtbot, tmp_path):
    page = window.show_page("Recordings")
    click(page.sample)
    qtbot.waitUntil(lambda: "10 contractions" in page.about.text(), timeout=SOON_MS)

    level = 50 + 400 * (np.arange(1000) % 250 > 150)
    np.savetxt(tmp_path / "a.csv", np.c_[level, 10 * np.arange(1000)], "%d", ",", header="A,tick")
    window.open_file(tmp_path / "a.csv")
    qtbot.waitUntil(lambda: window.findChild(RecordingDialog) is not None, timeout=SOON_MS)
    dialog = window.findChild(RecordingDialog)
    assert dialog.rows.table.rows[1].cells == ("50", "10")
    pick(dialog.time_column, "2: tick")
    qtbot.waitUntil(lambda: dialog.rate.text() == "100 Hz", timeout=SOON_MS)
    pick(dialog.kind, "An envelope")
    click(dialog.use)
    qtbot.waitUntil(lambda: "4 contractions" in page.about.text(), timeout=SOON_MS)
    assert not page.spectra.isVisible()
