"""Inputs that keep a time of their own."""

import os
import time
from contextlib import closing

import numpy as np
import pytest

from emgbench.devices.calibration import VoltScale
from emgbench.devices.clock import ClockedInput
from emgbench.devices.interface import RATE_HZ, InputInfo, Reading
from emgbench.devices.line_clock import LineClock
from emgbench.devices.line_gaps import LineGaps
from emgbench.devices.settings import Backend, DeviceChoice, RigSettings
from emgbench.devices.text_input import TextInput
from tests.rigs import truth
from tests.rigs.sketch import Sketch, printing


class Resonator:
    """Samples a 500 Hz tone by a clock that is off, and delivers in bursts."""

    info, overruns = InputInfo("", False, VoltScale(1, (1.0,))), 0

    def __init__(self, ppm, burst_s):
        self._rate_hz, self._burst_s, self._sent, self._taken = (
            RATE_HZ * (1 + ppm / 1e6),
            burst_s,
            0,
            0,
        )

    def read(self, driven_v):
        self._sent += len(driven_v)
        until = int(self._sent / RATE_HZ // self._burst_s * self._burst_s * self._rate_hz)
        times_s, self._taken = np.arange(self._taken, until) / self._rate_hz, until
        return Reading(np.sin(2 * np.pi * 500 * times_s)[:, np.newaxis])


@pytest.mark.parametrize("burst_s", [0.016, 0.305])
@pytest.mark.parametrize("ppm", [-3500, 3500])
def test_an_input_is_brought_onto_the_outputs_clock(ppm, burst_s):
    input_, random = ClockedInput(Resonator(ppm, burst_s)), np.random.default_rng(0)
    blocks = [np.zeros((count, 4)) for count in random.integers(55, 80, 3000)]
    volts = np.concatenate([input_.read(block).volts for block in blocks])[:, 0]
    assert (input_.drift * 1e6, input_.overruns) == (pytest.approx(ppm, abs=200), 0)
    assert abs(sum(map(len, blocks)) - len(volts)) < (burst_s + 0.03) * RATE_HZ
    assert truth.sine_fit(volts[-400:], 500, RATE_HZ)[0] == pytest.approx(1, abs=0.01)


def test_lines_are_timed_truly_while_their_rate_changes():
    periods_s = np.repeat([2.1e-3, 2.3e-3, 2.1e-3, 4e-3, 2.1e-3], 1500)
    sampled_s, clock, stamps_s, done = np.cumsum(periods_s), LineClock(2.1e-3, 0.0), [], 0
    for arrived_s in np.arange(0.016, sampled_s[-1], 0.016):
        count = np.searchsorted(sampled_s, arrived_s) - done
        stamps_s, done = [*stamps_s, *clock.stamp(count, arrived_s + 0.002)], done + count
    errors_s = np.abs(stamps_s - sampled_s[:done])
    assert (errors_s[:4500].max() < 0.015, errors_s.max() < 0.04) == (True, True)


@pytest.mark.rig
@pytest.mark.real_time
@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("wait_s", "burst_s"), [(2e-3, 0.016), (0.95e-3, 0.05), (0.45e-3, 0.4)])
def test_any_sketch_that_prints_numbers_is_read_in_true_time(tmp_path, wait_s, burst_s):
    def volts_at(time_s):
        return 2.5 + np.sin(2 * np.pi * 7 * time_s)

    rig = RigSettings(input=DeviceChoice(Backend.TEXT, str(tmp_path / "port")))
    with (
        printing(tmp_path / "port", Sketch(wait_s), volts_at, burst_s),
        closing(TextInput(rig)) as text,
    ):
        volts = np.empty(0)
        while len(volts) < RATE_HZ:
            time.sleep(0.02)
            volts = np.r_[volts, text.read(np.empty((0, 4))).volts[:, 0]]
    assert truth.sine_fit(volts[:RATE_HZ] - 2.5, 7, RATE_HZ)[0] == pytest.approx(1, abs=0.05)


def test_bursts_that_are_read_in_pieces_lose_no_lines():
    gaps, rows = LineGaps(1000, 0.0), []
    for burst in range(1, 6):
        rows += gaps.place([[1.0]] * 50, 0.4 * burst)
        rows += gaps.place([[1.0]] * 350, 0.4 * burst + 0.01)
    assert rows == [[1.0]] * 2000
