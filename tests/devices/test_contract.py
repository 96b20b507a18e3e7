"""What every pair of output and input must do, with the first wired back to the second."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from emgbench.devices.interface import RATE_HZ
from emgbench.devices.rig import STEADY_BUFFER_S
from emgbench.devices.settings import Backend, DeviceChoice, RigSettings
from emgbench.engine import pacing
from emgbench.engine.loop import Plan
from emgbench.engine.output_state import Route
from emgbench.profiles.library import load_profile
from emgbench.setup import Setup
from emgbench.stimulus.settings import ChannelSettings, Source, StimulusSettings
from tests.rigs import truth

TONE = ChannelSettings(Source.TONE, emg_vpp=10e-3, tone_hz=211)
CARD = DeviceChoice(Backend.SOUNDCARD, "pulse")


def exercise(rig):
    pacing.raise_priority()
    plan = Plan(Setup(StimulusSettings((TONE, TONE)), rig=rig), load_profile("myoware-2-raw"))
    loop, heard, lengths = pacing.start_loop(plan, STEADY_BUFFER_S), [], []
    with closing(loop.rig):
        for on, until_s in [(False, 0.8), (True, 2.3)]:
            loop.set_output(Route.BENCH if on else Route.OFF)
            while loop.position < until_s * RATE_HZ:
                heard += [block.reading.volts] if (block := pacing.step_when_due(loop)) else []
            lengths.append(sum(map(len, heard)))
        dropouts = [loop.rig.dropouts]
        time.sleep(0.7)
        pacing.run_until(loop, loop.position + RATE_HZ)
    return (
        np.split(np.concatenate(heard), lengths[:1]),
        [*dropouts, loop.rig.dropouts],
        loop.rig.info,
    )


@pytest.mark.real_time
@pytest.mark.parametrize(
    ("output", "input_", "peak_v"),
    [
        ("virtual", "virtual", 5e-3 * 200 / np.hypot(1, (211 - 20 * 500 / 211) / 480)),
        pytest.param("card", "card", 0.125, marks=pytest.mark.soundcard),
        pytest.param("board", "board", 0.125 * 1.25 / np.sinc(211 / 2000), marks=pytest.mark.board),
        pytest.param("card", "board", 0.0, marks=[pytest.mark.soundcard, pytest.mark.board]),
    ],
)
def test_it_starts_silent_keeps_pace_carries_a_tone_and_counts_a_gap(
    request, output, input_, peak_v
):
    devices = {"virtual": DeviceChoice(), "card": CARD}
    if "card" in (output, input_):
        request.getfixturevalue("sound_server")
    if "board" in (output, input_):
        devices["board"] = DeviceChoice(
            Backend.SERIAL, request.getfixturevalue("plug_in_board")().port
        )
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        (muted_v, heard_v), dropouts, info = apart.submit(
            exercise, RigSettings(devices[output], devices[input_])
        ).result()

    assert heard_v.shape == (pytest.approx(1.5 * RATE_HZ, rel=0.15), info.input.channels)
    assert muted_v[-400:, 0].std() < 0.01
    peak, rest = truth.sine_fit(heard_v[-2000:, 0], 211, RATE_HZ)
    assert peak == pytest.approx(peak_v, rel=0.02, abs=0.002)
    assert rest.std() < 0.01
    assert (dropouts[0], dropouts[1] > 0) == (0, True)
    assert info.output.simulated == (output == "virtual") != info.output.is_uncalibrated
