import numpy as np
import pytest
from scipy import ndimage, signal

from emgbench.engine.monitor import LONGEST_VIEW_S
from emgbench.simulation.electrode import Tap
from emgbench.stimulus.settings import Mode
from emgbench_ui.dialogs.recording_dialog import RecordingDialog
from tests.rigs import truth
from tests.rigs.hands import click, message, pick, type_into
from tests.rigs.sound_server import RATE_HZ

pytestmark = pytest.mark.soundcard


@pytest.fixture
def window(sound_server, open_window, qtbot):
    window = open_window()
    for picker, side in [
        (window.top_bar.output_picker, "output"),
        (window.top_bar.input_picker, "input"),
    ]:
        pick(picker, "pulse")
        qtbot.waitUntil(
            lambda s=side: bool(rig := window.instrument.rig) and getattr(rig, s).name == "pulse",
            timeout=20_000,
        )
    return window


def wait_samples(window, qtbot, seconds):
    history = window.instrument.monitor.taps_v
    end = history.position + seconds * 4000
    qtbot.waitUntil(lambda: history.position >= end, timeout=round(20_000 + 1000 * seconds))


def test_a_card_starts_muted_plays_the_knob_and_survives_its_server(window, sound_server, qtbot):
    panel = window.show_page("Bench").channels[0]
    assert not window.instrument.output.is_on
    assert "uncalibrated" in panel.summary.text()
    pick(panel.source, "Tone")
    click(panel.mode.buttons[Mode.MANUAL])
    type_into(panel.knobs["emg_vpp"], "4 mV")
    with sound_server.witness() as heard:
        click(window.top_bar.power)
        wait_samples(window, qtbot, 3)
        plus, minus, *_ = truth.sounding(heard())[2400:].T * 20e-3
    peak, rest = truth.sine_fit(plus - minus, 200, RATE_HZ)
    assert peak == pytest.approx(2e-3, rel=0.01)
    assert np.abs(rest).max() < 0.01 * peak

    setup = window.instrument.setup
    sound_server.kill()
    qtbot.waitUntil(lambda: "'pulse' stopped" in message(window), timeout=20_000)
    assert (window.instrument.output.is_on, window.instrument.setup) == (False, setup)
    sound_server.start()
    click(window.banner.remedy)
    qtbot.waitUntil(lambda: window.instrument.rig is not None, timeout=60_000)
    assert not window.instrument.output.is_on


@pytest.mark.thorough
@pytest.mark.lasts(130)
def test_a_real_tiring_biceps_is_read_back_through_the_card(
    window, recordings, answer_file_dialog, qtbot
):
    path, bench = recordings / "fatigue_biceps.csv", window.show_page("Bench")
    recorded = np.loadtxt(path, skiprows=1)
    answer_file_dialog(path)
    pick(bench.channels[0].source, "Recording")
    qtbot.waitUntil(lambda: window.findChild(RecordingDialog) is not None, timeout=20_000)
    dialog = window.findChild(RecordingDialog)
    assert not dialog.use.isEnabled()
    qtbot.keyClicks(dialog.rate, "1000")
    click(dialog.use)
    qtbot.waitUntil(lambda: bool(window.instrument.plan.clips), timeout=20_000)
    type_into(bench.channels[0].knobs["emg_vpp"], "5 mV")
    click(window.top_bar.power)
    click(bench.restart)
    click(bench.freeze)  # Two minutes of drawing would only slow the other tests.

    history, pieces = window.instrument.monitor.taps_v, []
    left_s = len(recorded) / 1000
    while left_s > 0:
        start = history.position
        wait_samples(window, qtbot, min(left_s, LONGEST_VIEW_S / 3))
        pieces.append(history.last(history.position - start)[:, 0, Tap.ENVELOPE].copy())
        left_s -= len(pieces[-1]) / 4000

    envelope = ndimage.uniform_filter1d(np.concatenate(pieces)[::4].astype(float), 300)
    peaks, _ = signal.find_peaks(envelope, prominence=0.3 * envelope.max(), distance=2000)
    trend = window.instrument.monitor.meters[0].trend()
    print(f"{len(peaks)} contractions, {trend}, {window.instrument.status}")
    assert len(peaks) == 30
    assert (trend.start_hz, trend.end_hz) == pytest.approx((76, 56), abs=3)
    click(bench.freeze)
    qtbot.waitUntil(lambda: bench.readouts[0].remark.text().startswith("trend 7"))
