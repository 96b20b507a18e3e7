"""Whatever goes wrong around the program, the output stops and nothing saved is lost."""

import numpy as np
import pytest
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QPlainTextEdit

from emgbench.devices.settings import Backend, DeviceChoice
from emgbench.setup import SETUP, Setup, last_setup_path, load_setup
from emgbench.simulation.settings import ElectrodeSettings
from emgbench.storage.shipped import shipped_path
from tests.rigs import tone
from tests.rigs.command import PROGRAM, run
from tests.rigs.disks import full_disk, read_only
from tests.rigs.hands import choose_in_menu, click, message, type_into
from tests.rigs.screen import has_ended, until
from tests.rigs.sound_server import RATE_HZ


def set_emg(window, text):
    type_into(window.show_page("Bench").channels[0].knobs["emg_vpp"], text)


def remembered_vpp():
    return load_setup(last_setup_path()).stimulus.channels[0].emg_vpp


def contents(folder):
    return {
        p: p.read_bytes()
        for p in folder.rglob("*")
        if p.is_file() and p.suffix not in {".lock", ".log"}
    }


@pytest.mark.soundcard
def test_killing_the_window_silences_the_output_and_leaves_no_process(
    screen, sound_server, open_window
):
    tone.leave_as_last_setup()
    with sound_server.witness() as heard, screen.showing(PROGRAM) as window:
        assert tone.switch_on(screen, sound_server, heard) == pytest.approx(tone.PEAK, rel=0.01)
        children, killed_at = window.children(recursive=True), len(heard())
        window.kill()
        until(lambda: len(heard()) > killed_at + RATE_HZ)
        assert np.flatnonzero(np.abs(heard()[:, 0]) > 1e-5)[-1] < killed_at + 0.5 * RATE_HZ
    assert children
    until(lambda: all(map(has_ended, children)))
    assert "last setup is back" in message(open_window(running=False))  # Its lock is taken over.


@pytest.mark.parametrize("accident", [full_disk, read_only])
def test_when_nothing_can_be_written_it_says_so_and_the_old_files_stay(
    accident, window, home, answer_file_dialog, qtbot
):
    set_emg(window, "1 mV")
    answer_file_dialog(home / "mine.json")
    window.user_files.save_setup()
    qtbot.waitUntil((home / "control.json").exists)
    before = contents(home)
    set_emg(window, "2 mV")
    with accident(home):
        window.user_files.save_setup()
        assert "Cannot write" in message(window)
        window.banner.dismiss()
        qtbot.waitUntil(lambda: "will not be remembered" in message(window))
    assert contents(home) == before
    window.close()
    assert remembered_vpp() == 2e-3


def test_a_full_disk_leaves_an_old_stimulus_file_as_it_was(tmp_path):
    assert run("generate", tmp_path / "a.wav").status == 0
    assert run("generate", tmp_path / "b.wav").status == 0
    before = contents(tmp_path)
    for arguments in (["generate"], ["analyze", tmp_path / "b.wav", "--export"]):
        with full_disk(tmp_path):
            result = run(*arguments, tmp_path / "a.wav")
        assert (result.status, contents(tmp_path)) == (2, before)
        assert "Cannot write" in result.err


def visit_every_page(window):
    for name in window.top_bar.tabs.buttons:
        click(window.top_bar.tabs.buttons[name])


def test_a_damaged_settings_folder_is_kept_and_every_page_still_opens(open_window, home):
    names = ["last-setup", "preferences", "control", "checks/a", "surveys/a", "scores/a"]
    for name in names:
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / f"{name}.json").write_bytes(b'{"format": 1, "\0\xff' + name.encode())
    before = set(contents(home).values())
    window = open_window()
    assert "It is kept as" in message(window)
    visit_every_page(window)
    window.close()
    assert before < set(contents(home).values())


def test_a_file_in_place_of_the_settings_folder_stops_nothing(open_window, home, qtbot):
    home.write_text("someone's file")
    window = open_window()
    visit_every_page(window)
    set_emg(window, "1 mV")
    qtbot.waitUntil(lambda: "will not be remembered" in message(window))
    assert home.read_text() == "someone's file"


def test_a_second_copy_runs_and_leaves_the_first_ones_settings_alone(open_window):
    first = open_window()
    set_emg(first, "1 mV")
    second = open_window(running=False)
    assert "already running" in message(second)
    set_emg(second, "2 mV")
    first.close()
    second.close()
    assert remembered_vpp() == 1e-3


def test_errors_go_to_a_log_that_the_help_menu_opens(window, tmp_path):
    (tmp_path / "bad.json").write_text("[")
    window.open_file(tmp_path / "bad.json")
    choose_in_menu(window, "Error log")
    shown = [view.toPlainText() for view in window.findChildren(QPlainTextEdit)]
    assert any("bad.json is damaged" in text for text in shown)


def test_a_fault_of_ours_is_a_sentence_with_its_traceback_in_the_log(monkeypatch, home):
    monkeypatch.setattr("emgbench.cli.devices.run", lambda _: 1 / 0)
    result = run("devices")
    assert (result.status, "Traceback" in result.err) == (3, False)
    assert "Traceback" in (home / "emgbench.log").read_text()


def test_a_profile_that_is_missing_today_is_still_remembered(open_window, tmp_path):
    path = tmp_path / "on a stick.toml"
    setup = Setup(electrode=ElectrodeSettings(str(path), on_v=0.3))
    SETUP.save(setup, last_setup_path(), make_folder=True)
    window = open_window(running=False)
    assert "tried again at the next start" in message(window)
    set_emg(window, "1 mV")
    window.close()
    assert (load_setup(last_setup_path()).electrode, remembered_vpp()) == (setup.electrode, 1e-3)

    text = shipped_path("profiles", "clinical-50.toml").read_text()
    path.write_text(text.replace('source = "', 'source = "<img src=x>'))
    picker = open_window(running=False).show_page("Bench").electrode.profile
    shown = QTextDocumentFragment.fromHtml(picker.toolTip()).toPlainText()
    assert shown.startswith("<img src=x>Typical")


def test_a_huge_number_in_the_last_setup_does_not_stop_the_start(open_window):
    SETUP.save(Setup(), last_setup_path(), make_folder=True)
    text = last_setup_path().read_text().replace('"inputs": 2', f'"inputs": {10**400}')
    last_setup_path().write_text(text)
    assert "rig.inputs is out of range" in message(open_window(running=False))


@pytest.mark.parametrize("waits", [True, False])
def test_quitting_during_an_export_says_so(waits, open_window, tmp_path, answer_file_dialog, qtbot):
    run("generate", tmp_path / "a.wav")
    window = open_window(running=False)
    window.open_file(tmp_path / "a.wav")
    page = window.show_page("Recordings")
    qtbot.waitUntil(lambda: page.study is not None, timeout=30_000)
    answer_file_dialog(tmp_path / "a.wav")
    click(page.export)
    assert "which is being read" in message(window)

    answer_file_dialog(tmp_path / "a.csv")
    click(page.export)
    window.close()
    assert message(window).startswith("a.csv is still being written")
    if not waits:
        click(window.banner.remedy)
    qtbot.waitUntil(lambda: not window.isVisible(), timeout=30_000)
    assert ((tmp_path / "a.csv").exists(), list(tmp_path.glob(".*"))) == (waits, [])


def test_a_device_that_has_failed_is_tried_again_when_it_is_chosen_again(window, qtbot, tmp_path):
    instrument = window.instrument
    instrument.adjust("rig", input=DeviceChoice(Backend.TEXT, str(tmp_path / "no-port")))
    qtbot.waitUntil(lambda: instrument.has_failed, timeout=30_000)
    picker, before = window.top_bar.input_picker, instrument.engine_pid
    picker.activated.emit(picker.currentIndex())
    assert instrument.engine_pid != before
