"""Whole checks through PortAudio and PulseAudio, with the electrode in a process of its own."""

import contextlib
import subprocess
import sys
import time

import psutil
import pytest

from tests.rigs import command
from tests.rigs.audio_electrode import DESIGN

pytestmark = pytest.mark.soundcard


@contextlib.contextmanager
def checking(server, *faults):
    program = [sys.executable, "-m", "tests.rigs.audio_electrode", *faults]
    with server.spawn(program, stdout=subprocess.PIPE) as electrode:
        try:
            electrode.stdout.readline()
            yield command.spawn("check", "--backend", "soundcard", "--device", "pulse", "--json")
        finally:
            electrode.kill()


@pytest.mark.thorough
@pytest.mark.lasts(55)
def test_a_healthy_electrode_passes_despite_an_underrun_and_a_faulty_one_is_named(
    start_sound_server,
):
    """Both at once, on a server each, to halve the wait."""
    with contextlib.ExitStack() as stack:
        healthy = stack.enter_context(checking(start_sound_server("answer")))
        faulty = stack.enter_context(checking(start_sound_server("answer"), "open-contact"))
        time.sleep(20)
        for engine in psutil.Process(healthy.pid).children():
            engine.suspend()
            time.sleep(0.4)
            engine.resume()
        healthy, faulty = command.finish(healthy), command.finish(faulty)

    figures = healthy.json["measurements"]
    print(figures, healthy.json["limits"])
    assert (healthy.status, healthy.json["faults"], figures["output"]) == (0, [], "raw")
    gain, *edges_hz = DESIGN.truth(48_000)
    assert figures["gain"] == pytest.approx(gain, rel=0.03)
    assert [figures["low_cut_hz"], figures["high_cut_hz"]] == pytest.approx(edges_hz, rel=0.06)
    assert (figures["notch_hz"], figures["rest_v"], figures["cmrr_is_lower_bound"]) == (
        50,
        None,
        True,
    )
    assert any("was repeated" in sentence for sentence in healthy.json["limits"])
    assert (faulty.status, faulty.json["faults"]) == (1, ["open-contact"])
