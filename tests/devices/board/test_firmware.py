"""The shipped image in simavr, spoken to through real pyserial."""

import subprocess
import time
from contextlib import closing

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from emgbench.devices.board import protocol
from emgbench.devices.board.flash import IMAGE
from emgbench.devices.board.link import BoardLink
from emgbench.devices.board.protocol import Samples
from tests.rigs.board import CYCLES_PER_TICK, RATE_HZ, SUPPLY_V
from tests.rigs.priority import as_the_engine_runs

pytestmark = pytest.mark.board


def pattern(ticks):
    """Levels that tell which tick they were meant for, and are never all mid-scale."""
    return ((np.asarray(ticks)[:, None] * [1, 7919, 104_729, 31] + 5) % 65_535 - 32_767).astype(
        "<i2"
    )


def pump_for(link, ticks):
    while link.tick is None:
        link.pump()
    end = link.tick + ticks
    while link.tick < end:
        link.pump()
        time.sleep(0.002)
        yield


@as_the_engine_runs()
def stream(link, seconds):
    """Keep the board's buffer full of the pattern. Returns the ticks that were sent."""
    first = None
    for _ in pump_for(link, seconds * RATE_HZ):
        if first is None:
            first = sent = link.tick + 100
        while sent + 12 <= link.tick + link.info.buffer_ticks:
            link.send(Samples(sent, pattern(range(sent, sent + 12)).tobytes()))
            sent += 12
    return range(first, sent)


def wait_ticks(board, ticks):
    end = len(board.ticks) + ticks
    while len(board.ticks) < end:
        time.sleep(0.01)


def right_and_silent(board):
    """For each update: whether it holds its own tick's pattern, and whether it is mid-scale."""
    levels = board.levels
    # Two updates come before tick 0 is on the outputs: the one at boot, and the one that loads it.
    return (levels == pattern(np.arange(len(levels)) - 2)).all(axis=1), ~levels.any(axis=1)


def test_the_shipped_image_is_what_the_source_builds(board_simulator, tmp_path):
    subprocess.run(["make", "-s", "-C", IMAGE.parent, f"OUT={tmp_path}"], check=True)
    assert (tmp_path / IMAGE.name).read_text() == IMAGE.read_text()


@pytest.mark.lasts(30)
def test_30_seconds_reach_the_dac_exactly_and_evenly_then_it_falls_silent(plug_in_board):
    board = plug_in_board()
    with closing(BoardLink(board.port)) as link:
        sent = stream(link, 30)
    wait_ticks(board, 500)
    right, silent = right_and_silent(board)
    assert np.flatnonzero(right).tolist() == [tick + 2 for tick in sent]
    assert (right | silent).all()
    assert (link.underruns, link.counts.missed_ticks, link.counts.lost_frames) == (0, 0, 0)
    jitter_us = (np.diff(board.ticks["cycle"][1:].astype(int)) - CYCLES_PER_TICK) / 16
    print(f"jitter at most {np.abs(jitter_us).max():.1f} us")
    assert np.abs(jitter_us).max() < 15
    assert abs(jitter_us.mean()) < 0.001
    assert not board.ticks["bad_words"].any()
    assert sent.stop - link.tick < 0.25 * RATE_HZ


@pytest.mark.parametrize("trouble", [{"damage_ppm": 1000}, {"stall_ms": 150}], ids=str)
def test_a_bad_line_gives_silence_never_a_wrong_value_and_is_counted(plug_in_board, trouble):
    board = plug_in_board(**trouble)
    with closing(BoardLink(board.port, most_damaged_a_second=np.inf)) as link:
        sent = stream(link, 3)
    right, silent = right_and_silent(board)
    assert (right | silent).all()
    assert right[sent.stop - 1400 : sent.stop - 200].mean() > 0.6
    missed = silent[right.argmax() : link.tick].sum()
    assert link.counts.missed_ticks == pytest.approx(missed, abs=16)
    assert link.underruns >= 3
    assert (link.counts.damaged_frames > 20 and link.counts.lost_frames > 20) == (
        "damage_ppm" in trouble
    )


def test_the_firmware_decodes_whatever_came_before_a_good_frame(plug_in_board):
    board, played = plug_in_board(burst_ms=1), []
    with closing(BoardLink(board.port, most_damaged_a_second=np.inf)) as link:

        @settings(suppress_health_check=list(HealthCheck))
        @given(
            st.binary(max_size=300), st.integers(0, 100), st.integers(1, 255), st.integers(1, 12)
        )
        def survives(noise, at, flip, count):
            link.pump()
            list(pump_for(link, 16))
            tick = link.tick + 120
            wrong = bytearray(protocol.encode(Samples(tick + 12, bytes([9] * 96)), 0))
            wrong[at] ^= flip
            link._port.write(noise + b"\0" + wrong)
            link.send(Samples(tick, pattern(range(tick, tick + count)).tobytes()))
            link.pump()
            was_in_time = link.tick < tick - 50  # This process may itself have been held up.
            list(pump_for(link, 180))
            right, silent = right_and_silent(board)
            assert right[tick + 2 : tick + 2 + count].all() or not was_in_time
            played.append(was_in_time)
            assert (right | silent).all()

        survives()
    assert np.mean(played) > 0.8


def test_the_servo_follows_and_goes_limp_within_250_ms_of_losing_the_host(plug_in_board):
    board = plug_in_board()
    with closing(BoardLink(board.port)) as link:
        link.servo_pulse_us = 1750
        list(pump_for(link, 400))
        assert board.ticks["servo_cycles"][-1] / 16 == pytest.approx(1750, abs=2)
        assert link.supply_v == pytest.approx(SUPPLY_V, abs=0.02)
    wait_ticks(board, 0.25 * RATE_HZ)
    assert board.ticks["servo_cycles"][-1] == 0
