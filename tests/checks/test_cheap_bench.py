"""Whole commands, with a sound card out and an Arduino's printed numbers in."""

import contextlib
import dataclasses

import pytest

from tests.rigs import command
from tests.rigs.arduino import BARE_UNO, UNO
from tests.rigs.parts import ENVELOPE, HUMMING, Parts
from tests.rigs.workbench import MODEL_HZ, on_a_card

pytestmark = pytest.mark.soundcard


@contextlib.contextmanager
def checking(server, port, design, arduino=BARE_UNO):
    with on_a_card(server, Parts((design,), room=HUMMING), port, arduino):
        options = ["--device", "pulse", "--outputs", 2, "--input-text", port, "--json"]
        yield command.spawn("check", *options)


@pytest.mark.lasts(40)
def test_the_command_measures_the_card_and_so_can_condemn_a_dead_electrode(
    start_sound_server, tmp_path
):
    dead = dataclasses.replace(ENVELOPE, stuck_v=0.0)
    with checking(start_sound_server("answer"), tmp_path / "port", dead, UNO) as process:
        result = command.finish(process)
    assert (result.status, result.json["faults"]) == (1, ["no-output"])
    scale = result.json["rig"]["output_scale"]
    assert scale["full_scale_v"] == pytest.approx(1.25 / 63, rel=0.03)
    assert scale["is_by_input"]


@pytest.mark.thorough
@pytest.mark.lasts(75)
def test_a_healthy_electrode_is_measured_truly_and_an_open_contact_is_named(
    start_sound_server, tmp_path
):
    broken = dataclasses.replace(ENVELOPE, weights=(1.0, 0.01))
    with (
        checking(start_sound_server("answer"), tmp_path / "a", ENVELOPE) as first,
        checking(start_sound_server("answer"), tmp_path / "b", broken) as second,
    ):
        healthy, faulty = command.finish(first), command.finish(second)
    figures = healthy.json["measurements"]
    print(figures, healthy.json["limits"], healthy.json["findings"], faulty.json["findings"])
    assert (healthy.status, figures["output"]) == (0, "envelope")
    gain, *edges_hz = ENVELOPE.truth(MODEL_HZ)
    assert figures["gain"] == pytest.approx(gain, rel=0.06)
    assert [figures["low_cut_hz"], figures["high_cut_hz"]] == pytest.approx(edges_hz, rel=0.1)
    assert (faulty.status, faulty.json["faults"]) == (1, ["open-contact"])
