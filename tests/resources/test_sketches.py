"""The two sketches: on the real AVR core in simavr, and on a stand-in for the other cores."""

import re
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from tests.conftest import require
from tests.rigs import arduino_sketches as rig

pytestmark = pytest.mark.rig
FTDI_BYTES_A_SECOND = 3875
ONE_AMPERE_UV, ONE_AMPERE = 100_000, "319.7"


def build(board, folders):
    require(rig.AVR.is_dir() and shutil.which("avr-gcc"), "arduino-core-avr and gcc-avr")
    return rig.build_for_avr(board, folders.mktemp(board))


@pytest.fixture(scope="session")
def uno(tmp_path_factory):
    require(Path("/usr/include/simavr").is_dir() and shutil.which("cc"), "simavr and a C compiler")
    program = rig.build_simulator(tmp_path_factory.mktemp("simulator"))
    images = build("Uno", tmp_path_factory)
    return {sketch: partial(rig.simulate, program, image) for sketch, image in images.items()}


def counts(heard):
    """Of the first pin and the second, which is on every second line."""
    assert all(re.fullmatch(r"\d+", line) for line in heard.lines[::2])
    assert all(re.fullmatch(r"\d+,\d+", line) for line in heard.lines[1::2])
    rows = [[*map(int, line.split(","))] for line in heard.lines]
    return np.array([row[0] for row in rows]), np.array([row[1] for row in rows[1::2]])


def assert_announced_each_second(heard, line, times):
    assert heard.announcements == [line] * times
    assert heard.announced_s == pytest.approx(np.arange(times), abs=0.03)


def assert_sampled_evenly(heard):
    steps = np.arange(len(heard.first_pin_s))
    assert np.ptp((heard.first_pin_s - steps / 500)[1:]) < 40e-6  # A first conversion is slow.
    assert len(heard.lines) >= len(steps) - 1
    assert (heard.lines_s - heard.first_pin_s[: len(heard.lines)]).max() < 0.012


def most_bytes_in_a_second(heard):
    ends = np.searchsorted(heard.bytes_s, heard.bytes_s + 1)
    return (ends - np.arange(len(ends))).max()


def test_the_announcement_costs_no_sample(uno):
    heard = uno["print_input"](2100, a0_mv_per_ms=2.38, a1_mv=2500)
    line = "# emgbench sketch=input board=Uno bits=10 full_scale_mv=5000 floor_mv=0"
    assert_announced_each_second(heard, line, 3)
    assert len(heard.lines) == pytest.approx(1050, abs=1)
    assert_sampled_evenly(heard)
    first, second = counts(heard)
    ramp_mv = 2380 * heard.first_pin_s[: len(first)]
    assert first == pytest.approx(ramp_mv * 1023 / 5000, abs=1.2)
    assert set(second) == {511}


def test_the_longest_lines_are_too_few_bytes_for_an_adapter_to_hoard(uno):
    heard = uno["print_input"](1200, a0_mv=5000, a1_mv=5000)
    assert set(heard.lines) == {"1023", "1023,1023"}
    assert most_bytes_in_a_second(heard) < FTDI_BYTES_A_SECOND
    assert_sampled_evenly(heard)


@pytest.mark.parametrize(("first_mv", "second_mv"), [(100, 4500), (4500, 100)])
def test_neither_pin_bleeds_into_the_other(uno, first_mv, second_mv):
    first, second = counts(uno["print_input"](60, a0_mv=first_mv, a1_mv=second_mv, carry_over=0.02))
    assert len(second) > 10
    assert first == pytest.approx(first_mv * 1023 / 5000, abs=1)
    assert second == pytest.approx(second_mv * 1023 / 5000, abs=1)


@pytest.mark.parametrize(
    ("shunt_uv", "line"),
    [(0, "0.0"), (-ONE_AMPERE_UV, ONE_AMPERE), (147_510, "471.6"), (400_000, "1023.0")],
    ids=["none", "reversed", "equal to the configuration", "clipped"],
)
def test_the_current_is_1023_for_3_2_amperes(uno, shunt_uv, line):
    heard = uno["print_current"](60, shunt_uv=shunt_uv)
    assert set(heard.lines) == {line}
    assert len(heard.lines) == pytest.approx(24, abs=1)


def test_the_current_comes_400_times_a_second_with_an_announcement(uno):
    heard = uno["print_current"](1200, shunt_uv=320_000)
    assert_announced_each_second(heard, "# emgbench sketch=current board=Uno", 2)
    assert len(heard.lines) == pytest.approx(480, abs=1)
    assert most_bytes_in_a_second(heard) < FTDI_BYTES_A_SECOND


@pytest.mark.parametrize(
    "reset",
    [{"off_ms": 50, "on_ms": 70}, {"reset_at_read": 20}],
    ids=["brown-out", "between pointing and reading"],
)
def test_the_current_stays_true_through_a_reset_of_the_sensor(uno, reset):
    heard = uno["print_current"](200, shunt_uv=ONE_AMPERE_UV, **reset)
    assert set(heard.lines) == {ONE_AMPERE}
    assert np.sum(heard.lines_s > 0.1) == pytest.approx(40, abs=1)


@pytest.mark.parametrize("jam_ms", [950.1, 950.4], ids=["pointing", "reading"])
def test_a_jammed_bus_neither_hangs_the_sketch_nor_ends_in_a_burst(uno, jam_ms):
    heard = uno["print_current"](1200, shunt_uv=ONE_AMPERE_UV, jam_ms=jam_ms, free_ms=1100)
    assert set(heard.lines) == {ONE_AMPERE}
    after_s = heard.lines_s[heard.lines_s > 0.955]
    assert 1.1 < after_s[0] < 1.11
    assert len(after_s) == pytest.approx(40, abs=2)
    assert np.diff(after_s[1:]) == pytest.approx(1 / 400, abs=100e-6)
    assert_announced_each_second(heard, "# emgbench sketch=current board=Uno", 2)


def test_both_build_for_a_leonardo(tmp_path_factory):
    images = build("Leonardo", tmp_path_factory)
    assert b"sketch=input board=Leonardo bits=10 full_s" in images["print_input"].read_bytes()
    assert b"sketch=current board=Leonardo\n" in images["print_current"].read_bytes()


AVR, ESP32 = "__AVR__ ARDUINO_ARCH_AVR", "ARDUINO_ARCH_ESP32 CONFIG_IDF_TARGET_ESP32"
BOARDS = [
    ("Mega", f"{AVR} ARDUINO_AVR_MEGA2560 F_CPU=16000000L", 10, 5000, 0),
    ("Pro", f"{AVR} ARDUINO_AVR_PRO F_CPU=16000000L", 10, 5000, 0),
    ("Pro", f"{AVR} ARDUINO_AVR_PRO F_CPU=8000000L", 10, 3300, 0),
    ("UnoR4", "ARDUINO_UNOR4_WIFI", 12, 5000, 0),
    ("SAMD", "ARDUINO_ARCH_SAMD", 12, 3300, 0),
    ("RP2040", "ARDUINO_ARCH_RP2040", 12, 3300, 0),
    ("Due", "ARDUINO_SAM_DUE", 12, 3300, 0),
    ("ESP32", ESP32, 12, 3300, 150),
    ("ESP32", f"{ESP32}S3", 12, 3300, 0),
]


@pytest.fixture
def stand_in(tmp_path):
    require(shutil.which("cc") and shutil.which("c++"), "a C++ compiler")
    return lambda sketch, macros: rig.run_on_stand_in(sketch, macros.split(), tmp_path)


@pytest.mark.parametrize(("board", "macros", "bits", "full_scale_mv", "floor_mv"), BOARDS)
def test_other_boards_keep_time_and_say_what_their_counts_mean(
    stand_in, board, macros, bits, full_scale_mv, floor_mv
):
    heard = stand_in("print_input", f"{macros} SUPPLY_MV={full_scale_mv}")
    scale = f"bits={bits} full_scale_mv={full_scale_mv} floor_mv={floor_mv}"
    assert_announced_each_second(heard, f"# emgbench sketch=input board={board} {scale}", 2)
    assert_sampled_evenly(heard)
    for pin, pin_mv in zip(counts(heard), (1000, 2000), strict=True):
        assert pin == pytest.approx(pin_mv / full_scale_mv * (2**bits - 1), abs=1)
    current = stand_in("print_current", f"{macros} SUPPLY_MV={full_scale_mv}")
    assert_announced_each_second(current, f"# emgbench sketch=current board={board}", 2)


@pytest.mark.parametrize(
    ("macros", "known"),
    [("ARDUINO_ARCH_STM32", ""), (f"{AVR} ARDUINO_AVR_LILYPAD F_CPU=8000000L", " bits=10")],
)
def test_a_board_that_is_not_known_does_not_guess(stand_in, macros, known):
    heard = stand_in("print_input", f"{macros} SUPPLY_MV=3000")
    assert heard.announcements[0] == f"# emgbench sketch=input board=unknown{known} floor_mv=0"


def test_both_sketches_know_the_same_boards():
    """Each is saved as one file, so they cannot share the table."""
    sources = (rig.source_of(name).read_text("utf-8") for name in ("print_input", "print_current"))
    first, second = (re.findall(r'#(?:el)?if (.*)\n#define BOARD "([A-Z]\w+)"', s) for s in sources)
    assert len(first) > 10
    assert first == second
