"""Real PortAudio into a private PulseAudio server, heard by `parec`."""

import time

import numpy as np
import pytest

from tests.rigs import command, truth
from tests.rigs.sound_server import RATE_HZ

pytestmark = pytest.mark.soundcard
PULSE = ["--backend", "soundcard", "--device", "pulse"]


def played(server, options):
    """The command's JSON, and the volts that were heard, at 20 mV full scale."""
    with server.witness() as heard:
        result = command.run_apart("play", *PULSE, *options.split(), "--json")
    assert result.status == 0, result.err
    return result.json, truth.sounding(heard()) * 20e-3


def test_all_of_the_signal_arrives_at_the_right_size_with_no_gap(sound_server):
    result, heard = played(sound_server, "--seconds 3 --tone 211 --emg 10mV --emg2 0 --hum2 4mV")
    assert (result["seconds"], result["underruns"], result["clipped_samples"]) == (3, 0, 0)
    assert len(heard) / RATE_HZ == pytest.approx(3, abs=0.02)
    assert np.abs(heard[np.r_[:48, -48:0]]).max() < 1e-4  # Both fades are whole.
    plus, minus, plus2, minus2 = heard[2400:-2400].T
    for signal_v, frequency_hz, peak_v in [(plus - minus, 211, 5e-3), (plus2, 50, 2e-3)]:
        peak, rest = truth.sine_fit(signal_v, frequency_hz, RATE_HZ)
        assert peak == pytest.approx(peak_v, rel=0.01)
        assert np.abs(rest).max() < 0.01 * peak_v  # One lost sample would leave more.
    assert np.abs(plus + minus).max() < 1e-6
    assert np.abs(plus2 - minus2).max() < 1e-6


def test_two_outputs_carry_one_channel_or_both_single_ended(sound_server):
    tones = "--seconds 1 --outputs 2 --tone 211 --tone2 97 --emg 8mV --emg2 2mV"
    left, right = played(sound_server, tones)[1][2400:-2400, :2].T
    assert truth.sine_fit(left - right, 211, RATE_HZ)[0] == pytest.approx(4e-3, rel=0.01)
    left, right = played(sound_server, f"{tones} --wiring single-ended")[1][2400:-2400, :2].T
    assert truth.sine_fit(left, 211, RATE_HZ)[0] == pytest.approx(4e-3, rel=0.01)
    assert truth.sine_fit(right, 97, RATE_HZ)[0] == pytest.approx(1e-3, rel=0.01)


def test_devices_lists_the_card(sound_server):
    cards = command.run_apart("devices", "--json").json["sound_cards"]
    assert "pulse" in [card["name"] for card in cards]


def test_an_unknown_card_is_never_replaced_by_another(sound_server):
    result = command.run_apart("play", "--device", "nonesuch")
    assert (result.status, result.err.count("\n")) == (3, 1)
    assert "'nonesuch'" in result.err
    assert "'pulse'" in result.err


def test_a_server_that_dies_gives_one_message_and_exit_3(sound_server):
    with sound_server.witness() as heard:
        process = command.spawn("play", *PULSE, "--seconds", 60)
        while not heard().any():
            assert process.poll() is None
            time.sleep(0.05)
        sound_server.kill()
    result = command.finish(process)
    assert (result.status, result.err.count("\n")) == (3, 1), result.err
    assert "'pulse' stopped" in result.err


def test_without_portaudio_only_sound_cards_are_missing(tmp_path, monkeypatch):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    refused = command.run_apart("play", *PULSE)
    assert refused.status == 3
    assert "libportaudio2" in refused.err
    assert command.run_apart("devices", "--json").json["sound_cards"] == []
    assert command.run_apart("play", "--seconds", 0.2, "--json").json["seconds"] == 0.2
