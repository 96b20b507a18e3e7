"""docs/bench.md, and recording and replaying what the Bench plays."""

import re
from pathlib import Path

import numpy as np
import psutil
import pytest
from PySide6.QtGui import QImage

from emgbench.recordings.readers import read_recording
from tests.journeys.workplace import on, wait_for_devices
from tests.rigs.arduino import Arduino

# The mean of a rectified Gaussian, through the four-stage electrode's gains and notch.
VOLTS_PER_VPP = 495 * 4.03 * 10.1 * np.sqrt(2 / np.pi) * 0.96 / 6
PLOTS = ("Stimulus", "Electrode", "Spectrum")


def sees_about(user, name, value, rel):
    user.sees_figure(name, value * (1 - rel), value * (1 + rel))


def plots_move(user):
    for plot in PLOTS:
        before = user.looks_at(plot)
        user.waits_until(lambda p=plot, b=before: user.looks_at(p) != b, f"'{plot}' to move")


def test_the_simulation_runs_at_once_and_follows_the_knobs(user):
    assert user.window.windowTitle() == "emgbench"
    user.sees("Simulated electrode  ·  4 kHz")
    for channel in ("CH 1", "CH 2"):
        user.sees_figure(f"{channel} envelope", 1.5, 5)
        user.sees("above HIGH")
        sees_about(user, f"{channel} median frequency", 210, 0.1)
    plots_move(user)

    user.click("CH 1 mode: Manual")
    for typed, vpp in [("300u", 300e-6), ("1.2 mV", 1.2e-3)]:
        user.type("CH 1 EMG", typed)
        sees_about(user, "CH 1 envelope", vpp * VOLTS_PER_VPP, 0.05)
    user.sees("1.2 mVpp = 200 µVrms")
    user.click("CH 1 controls: Shape")
    user.type("CH 1 Median", "120")
    sees_about(user, "CH 1 median frequency", 120, 0.03)
    marker = user.window.show_page("Bench").spectrum.medians[0]
    user.waits_until(lambda: marker.value() == pytest.approx(120, rel=0.05), "the median's line")

    user.click("Advanced")
    user.type("Low-pass gain", "101")
    user.sees("Input clipping")
    user.press("Esc")
    user.sees_figure("CH 1 envelope", -1, 0.1)
    user.sees("OUTPUT OFF")


def steady_level(user):
    user.waits(0.8)
    return np.median([user.waits(0.1) or user.figure("CH 1 envelope") for _ in range(5)])


def drive_the_electrode(user, workplace):
    user.sees("OUTPUT OFF")
    workplace.name_the_electrode(user)
    user.click("CH 1 mode: Manual")
    user.choose("CH 1 source", "Tone")
    user.type("CH 1 EMG", "300u")
    user.click("OUTPUT")
    design = workplace.electrode
    # A raw signal is shown as its rectified mean, and an envelope's gain is for each volt RMS.
    rest_v, form = (0, 0.9) if design.raw else (design.rest_v, 1)
    level_v = rest_v + form * design.truth()[0] * 300e-6 / np.sqrt(8)
    sees_about(user, "CH 1 envelope", level_v, 0.1)
    plots_move(user)
    user.type("CH 1 Hum", "5 mV")
    assert steady_level(user) == pytest.approx(level_v, rel=0.1)
    user.type("CH 1 Hum", "off")
    if design.raw:
        sees_about(user, "CH 1 median frequency", 200, 0.03)
    else:
        assert user.reads("Spectrum taken from") == "Stimulus (input is an envelope)"
    return level_v


def record_and_study(user):
    user.click("REC")
    user.waits(1)
    user.type("Marker", "Halfway", enter=True)
    user.waits(1)
    user.click("REC")
    path = Path(user.sees(re.compile(r"Recorded (.*\.emg)"))[1])
    user.click("Open")
    user.sees("Halfway", under="Contractions and markers")
    user.click("Export", file=user.folder / "visit.csv")
    user.sees(f"Saved {user.folder / 'visit.csv'}")
    exported = read_recording(user.folder / "visit.csv")
    assert "Halfway" in [marker.text for marker in exported.markers]
    assert len(exported.channels) == len(read_recording(path).channels)
    return exported


def replay_the_sample(user, level_v):
    user.restarts()
    wait_for_devices(user)
    user.click("Page: Recordings")
    user.click("Try a sample")
    user.sees("10 contractions")
    user.click("Play on the bench")
    user.sees("Press OUTPUT to play it")
    user.type("CH 1 EMG", "1.5 mV")
    user.click("OUTPUT")
    user.sees_figure("CH 1 envelope", level_v / 2, 5)
    user.sees_figure("CH 1 envelope", -1, level_v / 4)


@on(cheap=20, cards=15, board=12, thorough=["cards", "board"])
def test_a_real_electrode_follows_the_knobs_and_is_recorded_and_replayed_into(workplace):
    user = workplace.sit_down()
    level_v = drive_the_electrode(user, workplace)
    answer_v = record_and_study(user).pick("Input 1").samples
    form = np.nanmean(np.abs(answer_v)) if workplace.electrode.raw else np.nanmedian(answer_v)
    assert form == pytest.approx(level_v, rel=0.1)
    user.click("Page: Bench")
    user.press("Esc")
    user.sees_figure("CH 1 envelope", -1, level_v / 10)
    user.choose("Preset", "Weak user")
    assert user.reads("CH 1 source") == "Gaussian"
    replay_the_sample(user, level_v)


def test_the_simulation_is_recorded_studied_exported_and_replayed_into(user):
    wait_for_devices(user)
    assert np.nanmax(record_and_study(user).pick("Stimulus 1").samples) > 200e-6
    user.sees("simulated")
    replay_the_sample(user, 1)


def test_a_setup_is_saved_and_opened_and_comes_back_muted(user):
    user.choose("Preset", "Weak user")
    user.click("60 Hz")
    user.choose("Electrode profile", "Clinical 60")
    weak = user.window.instrument.setup
    user.press("Ctrl+S", file=user.folder / "weak.json")
    user.choose("Preset", "Noisy room")
    assert user.reads("CH 1 Hum") == "10 mVpp"
    user.menu("File", "Open setup", file=user.folder / "weak.json")
    assert user.reads("Preset") == "Weak user"
    user.click("Freeze")
    user.click("Save 'Spectrum'", file=user.folder / "spectrum")
    assert not QImage(user.folder / "spectrum.png").isNull()

    engine = psutil.Process(user.window.instrument.engine_pid)
    user.restarts()
    assert not engine.is_running()
    user.sees("OUTPUT OFF")
    assert user.window.instrument.setup == weak


@on(board=8)
def test_the_board_is_unplugged_and_comes_back_muted(workplace):
    user = workplace.sit_down()
    user.click("CH 1 mode: Manual")
    user.click("OUTPUT")
    user.sees_figure("CH 1 envelope", 0.8, 1.4)
    user.sees("Electrode supply 7.")

    user.expects("was lost")
    workplace.board.unplug()
    user.sees("was lost")
    user.sees("OUTPUT OFF")
    workplace.plug_in_the_board()
    user.click("Reconnect")
    wait_for_devices(user)
    assert not workplace.board.levels.any()

    user.type("CH 1 EMG", "10u")
    user.sees("Range to Low")
    user.click("Fixture range: Low")
    user.sees("Up to 500 µV")


@on(cheap=8)
def test_an_arduino_sensor_on_a_muscle_is_read_live_with_no_output(workplace):
    sketch = Arduino(is_ours=False, columns=3)
    user = workplace.sit_down(sketch, muscles_v_rms=(2e-6, 0))
    user.choose("Out", "Virtual")
    wait_for_devices(user)
    assert float(user.sees(re.compile(r"([\d.]+) Hz measured"))[1]) == pytest.approx(498, rel=0.05)
    user.sees_figure("CH 1 envelope", 0, 0.15)
    workplace.bench.change(muscles_v_rms=(250e-6, 0))
    for channel in ("CH 1", "CH 2"):
        user.sees_figure(f"{channel} envelope", 1.5, 4)
