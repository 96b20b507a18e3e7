"""docs/hardware.md: calibrating, the loopback self-test, and writing the firmware."""

import dataclasses
import os
import re
import select
import threading

import numpy as np
import pytest

from emgbench.devices.board.flash import IMAGE
from tests.journeys.workplace import on, wait_for_devices
from tests.rigs import board, sound_server, truth
from tests.rigs.bootloader import Bootloader

TRUE_GAINS = np.array([1.03, 0.98, 1.0, 1.01])
OUTPUTS = ["Output 1+", "Output 1−", "Output 2+", "Output 2−"]


def is_asked(user, title):
    user.sees(re.compile(f"(?m)^{re.escape(title)}$"), within_s=30)


def type_meter_readings(user, titles, meter_v):
    user.menu("Devices", "Calibrate")
    is_asked(user, "Before you start")
    user.click("Next")
    for wire, title in enumerate(titles):
        is_asked(user, title)
        user.click("Next")
        user.sees("Type what the meter shows")
        user.type("Meter reading", f"{meter_v(wire):.4f}", enter=True)


def meter_on_a_card(user, heard, peaks_v):
    def meter_v(wire):
        def last():
            return heard()[-sound_server.RATE_HZ // 5 :, wire].reshape(-1, 960)

        user.waits_until(lambda: len(heard()) > 9600 and (last().std(1) > 0.5).all(), "the tone")
        return np.median(last().std(axis=1)) * peaks_v[wire]

    return meter_v


def close_the_guide(user):
    is_asked(user, "Done")
    said = user.reads()
    user.click("Close")
    wait_for_devices(user)
    return said


def loop_back_channel_1(user):
    """Returns by how many per cent plus and minus are said to differ."""
    user.menu("Devices", "Loopback self-test")
    is_asked(user, "Channel 1")
    user.click("Next")
    is_asked(user, "Channel 2")
    user.click("Skip")
    return float(re.search(r"✓ OUT 1.* differ by ([\d.]+) %", close_the_guide(user))[1])


@on(board=25)
def test_a_meter_calibrates_the_board_and_the_self_test_finds_it_balanced(workplace):
    user, the_board = workplace.sit_down(), workplace.board

    def meter_v(wire):
        def is_playing():
            return the_board.levels[-1000:, wire].reshape(10, -1).any(axis=1).all()

        user.waits_until(lambda: len(the_board.levels) > 1000 and is_playing(), "the tone")
        held_v = (the_board.levels[-800:, wire] * TRUE_GAINS[wire] * 1.25 / 32768).repeat(8)
        peaks_v = [truth.sine_fit(part, 100, 8 * board.RATE_HZ)[0] for part in np.split(held_v, 10)]
        return np.median(peaks_v) / np.sqrt(2)

    user.sees("uncalibrated")
    type_meter_readings(user, OUTPUTS, meter_v)
    the_board.wiring = lambda outputs_v: np.full((len(outputs_v), 2), 3.2)
    for title in ("Input 1", "Input 2"):
        is_asked(user, title)
        user.type("Meter reading", "3,3", enter=True)
    close_the_guide(user)
    user.waits_until(lambda: "uncalibrated" not in user.reads(), "every amplitude to be true")
    rig = user.window.instrument.rig
    assert rig.output.scale.full_scale_v == pytest.approx(0.98 * 19.954e-3, rel=0.002)
    assert rig.input.scale.full_scale_v == pytest.approx(10 * 3.3 / 3.2, rel=0.005)

    the_board.wiring = lambda outputs_v: (outputs_v * TRUE_GAINS)[:, :2]
    assert loop_back_channel_1(user) < 0.4  # It was 5 % before.


@pytest.mark.soundcard
@pytest.mark.thorough
@pytest.mark.lasts(15)
def test_a_meter_calibrates_a_card_and_the_self_test_finds_it_sound(sound_server, user):
    user.choose("Out", "pulse")
    user.choose("In", "pulse")
    wait_for_devices(user)
    assert loop_back_channel_1(user) < 0.1
    with sound_server.witness() as heard:
        type_meter_readings(user, OUTPUTS, meter_on_a_card(user, heard, [2.0] * 4))
    is_asked(user, "Input 1")
    user.click("Next")
    is_asked(user, "Input 2")
    user.click("Skip")
    assert "The input was not calibrated" in close_the_guide(user)
    user.sees("Up to 31.9 mV")  # Two volts, through 1 : 62.6.


@on(cheap=18, thorough=["cheap"])
def test_a_meter_calibrates_the_cheap_bench_which_is_too_small_for_the_self_test(workplace):
    user = workplace.sit_down()
    user.menu("Devices", "Device settings")
    for name in ("Peak at a contact", "Peak at the input"):
        user.type(name, "")
    user.click("Apply")
    user.click("Fixture range: Simple")
    wait_for_devices(user)
    with workplace.server.witness() as heard:
        type_meter_readings(user, OUTPUTS[:2], meter_on_a_card(user, heard, [2.0] * 2))
    on_the_pin = dataclasses.replace(workplace.electrode, stuck_v=3.2)
    workplace.bench.change(electrodes=(on_the_pin,))
    is_asked(user, "Input 1")
    user.type("Meter reading", "3.3", enter=True)
    close_the_guide(user)
    most_mv = float(user.sees(re.compile(r"Up to ([\d.]+) mV"))[1])
    assert most_mv == pytest.approx(2000 / 63, abs=0.1)
    user.sees_figure("CH 1 envelope", 3.28, 3.32)

    user.menu("Devices", "Loopback self-test")
    user.sees("a real input with two channels")


def test_the_self_test_says_that_it_needs_real_devices(user):
    wait_for_devices(user)
    user.menu("Devices", "Loopback self-test")
    user.sees("needs a real output")
    user.click("Close")
    assert user.can_click("OUTPUT")


@pytest.mark.board
@pytest.mark.lasts(12)
def test_a_blank_arduino_is_given_the_firmware_and_then_answers(plug_in_board, user, tmp_path):
    user.expects("Nothing on")
    with board.pseudo_terminal(tmp_path / "board") as far:
        user.choose("Out", "Board on another port", answer=tmp_path / "board")
        user.sees("Nothing on")
        user.menu("Devices", "Write the board's firmware")
        assert user.reads("Port") == str(tmp_path / "board")
        os.read(far, 1 << 16)  # A reset forgets the greetings that it did not understand.
        user.click("Write")
        user.waits_until(lambda: select.select([far], [], [], 0)[0], "avrdude to call")
        plug_in_board()  # The same port now leads to the firmware; avrdude has the old one open.
        bootloader = Bootloader(far)  # Only now, or the window could reopen the old one too.
        threading.Thread(target=bootloader.serve, daemon=True).start()
        user.sees("Written and read back", within_s=60)
    records = [bytes.fromhex(line[1:]) for line in IMAGE.read_text().split()]
    image = b"".join(record[4:-1] for record in records if record[3] == 0)
    assert bootloader.flash[: len(image)] == image
    user.click("Close")
    wait_for_devices(user)
    user.click("OUTPUT")
    user.sees("OUTPUT ON")
