"""`play`, `check` and `flash` on the simulated board."""

import dataclasses
import json
import os
import threading
import time
from contextlib import closing

import pytest

import emgbench
from emgbench.devices.board.flash import IMAGE
from emgbench.devices.serial_port import Port
from tests.rigs import command, truth
from tests.rigs.board import RATE_HZ, pseudo_terminal, through_fixture
from tests.rigs.bootloader import Bootloader
from tests.rigs.parts import ENVELOPE
from tests.rigs.screen import until

pytestmark = pytest.mark.board


def test_what_leaves_the_dac_has_its_true_size_in_spite_of_the_hold(plug_in_board):
    board = plug_in_board()
    tones = "--seconds 1.5 --tone 613 --tone2 97 --emg 8mV --json"
    result = command.run_apart("play", "--backend", "serial", "--port", board.port, *tones.split())
    assert (result.json["underruns"], result.json["lost_frames"]) == (0, 0)
    assert "uncalibrated" in result.err
    played_v = truth.sounding(board.levels, floor=0) * 20e-3 / 32767
    assert len(played_v) / RATE_HZ == pytest.approx(1.5, abs=0.02)
    held_v = played_v[200:-200].repeat(32, axis=0)
    for plus, frequency_hz in [(0, 613), (2, 97)]:
        peak, _ = truth.sine_fit(held_v[:, plus] - held_v[:, plus + 1], frequency_hz, 32 * RATE_HZ)
        assert peak == pytest.approx(4e-3, rel=0.005)


@pytest.mark.thorough
@pytest.mark.lasts(60)
def test_a_check_passes_a_healthy_envelope_electrode_and_names_a_faulty_one(
    plug_in_board, tmp_path
):
    """Both at once, on a board each, to halve the wait."""
    designs = {"healthy": ENVELOPE, "faulty": dataclasses.replace(ENVELOPE, gain=5000)}
    boards = [
        plug_in_board(name, wiring=through_fixture(design)) for name, design in designs.items()
    ]
    reference = tmp_path / "good.json"
    reference.write_text(json.dumps(emgbench.check_model(ENVELOPE).to_dict()))
    checks = [
        command.spawn("check", "--port", b.port, "--reference", reference, "--json") for b in boards
    ]
    healthy, faulty = map(command.finish, checks)
    figures = healthy.json["measurements"]
    print(figures, healthy.json["limits"])
    assert (healthy.status, figures["output"], figures["notch_hz"]) == (0, "envelope", 50)
    gain, *edges_hz = ENVELOPE.truth(8000)
    assert figures["gain"] == pytest.approx(gain, rel=0.03)
    assert [figures["low_cut_hz"], figures["high_cut_hz"]] == pytest.approx(edges_hz, rel=0.06)
    assert figures["rise_ms"] == pytest.approx(110, rel=0.1)
    assert (faulty.status, faulty.json["faults"]) == (1, ["low-gain"])


def test_an_ftdi_adapter_that_holds_4_kb_misses_no_tick(plug_in_board):
    board = plug_in_board(hold_bytes=3968)
    result = command.run_apart("play", "--port", board.port, "--seconds", 2, "--json")
    assert (result.status, result.json["missed_ticks"]) == (0, 0)


@pytest.mark.parametrize("damage_ppm", [150, 3000])
def test_a_bridge_that_damages_data_never_exits_0_and_says_what_to_use(plug_in_board, damage_ppm):
    board = plug_in_board(damage_ppm=damage_ppm)
    result = command.run_apart("play", "--port", board.port, "--seconds", 2)
    assert (result.status, "genuine Uno" in result.err) == (3, True)


def refusal(port):
    result = command.run_apart("play", "--backend", "serial", "--port", port)
    assert (result.status, result.err.count("\n")) == (3, 1), result.err
    return result.err


def test_a_missing_or_busy_port_is_named(tmp_path):
    assert "no serial port" in refusal(tmp_path / "nothing")
    assert "no serial port" in refusal("loop://")
    with pseudo_terminal(tmp_path / "port"), closing(Port(str(tmp_path / "port"), 9600)):
        assert "busy" in refusal(tmp_path / "port")


def test_silence_and_another_sketch_are_told_apart(tmp_path):
    with pseudo_terminal(tmp_path / "quiet"), pseudo_terminal(tmp_path / "chatty") as chatty:
        plays = [command.spawn("play", "--port", tmp_path / name) for name in ("quiet", "chatty")]
        while plays[1].poll() is None:
            os.write(chatty, b"EMG: 512\r\n")
            time.sleep(0.05)
        quiet, chatter = map(command.finish, plays)
    assert (quiet.status, chatter.status) == (3, 3)
    assert "Nothing on" in quiet.err
    assert "another sketch" in chatter.err


@pytest.mark.parametrize(
    ("accident", "words"), [("unplug", "was lost"), ("press_reset", "was reset")]
)
def test_an_accident_in_mid_run_is_named(plug_in_board, accident, words):
    board = plug_in_board()
    process = command.spawn("play", "--port", board.port, "--seconds", 60)
    while not board.levels.any():
        assert process.poll() is None
        time.sleep(0.05)
    getattr(board, accident)()
    result = command.finish(process)
    assert (result.status, words in result.err) == (3, True), result.err
    if accident == "press_reset":  # The command can end before the rig has logged 20 ticks.
        ended = len(board.levels)
        until(lambda: len(board.levels) >= ended + 20)
        assert not board.levels[ended:].any()


def test_avrdude_writes_the_shipped_image(tmp_path):
    with pseudo_terminal(tmp_path / "port") as far:
        bootloader = Bootloader(far)
        threading.Thread(target=bootloader.serve, daemon=True).start()
        result = command.run("flash", "--port", tmp_path / "port")
    assert result.status == 0, result.err
    records = [bytes.fromhex(line[1:]) for line in IMAGE.read_text().split()]
    image = b"".join(record[4:-1] for record in records if record[3] == 0)
    assert bootloader.flash[: len(image)] == image


def test_flashing_needs_avrdude(monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = command.run("flash", "--port", "COM3")
    assert (result.status, "install avrdude" in result.err) == (3, True)
