"""Sound cards on Windows and macOS, against a model of PortAudio there."""

import subprocess
import sys

import numpy as np
import pytest

from emgbench.devices.inventory import take_inventory
from emgbench.devices.settings import Backend, DeviceChoice, RigSettings
from emgbench.devices.soundcard import SoundCardInput, SoundCardOutput
from emgbench.errors import DeviceError
from tests.rigs.other_systems import LINE, MACOS, MICROPHONE, RAW_MODE, SPEAKERS, WINDOWS, PortAudio


@pytest.fixture
def boot(monkeypatch):
    def start(devices):
        system = PortAudio(devices)
        monkeypatch.setitem(sys.modules, "sounddevice", system)
        monkeypatch.setattr("emgbench.devices.soundcard.perf_counter", lambda: system.now_s)
        return system

    return start


def rig(name, host_api="", **settings):
    choice = DeviceChoice(Backend.SOUNDCARD, name, host_api)
    return RigSettings(choice, choice, outputs=2, **settings)


def test_each_card_is_listed_once_by_its_full_name(boot):
    boot(WINDOWS)
    listed = [(card.name, card.host_api) for card in take_inventory().sound_cards]
    assert listed == [(name, "Windows WASAPI") for name in (SPEAKERS, MICROPHONE, LINE)]
    boot([device for device in WINDOWS if device[1] != 2])
    assert [(c.name, c.host_api) for c in take_inventory().sound_cards] == [
        (SPEAKERS, "MME"),
        (LINE, "MME"),
    ]


@pytest.mark.parametrize(
    ("name", "host_api"),
    [("", ""), ("speakers", ""), (SPEAKERS[:31], ""), (SPEAKERS, "Windows DirectSound")],
)
def test_any_name_for_it_reaches_wasapi_with_the_mixers_channels(boot, name, host_api):
    system = boot(WINDOWS)
    output = SoundCardOutput(rig(name, host_api), 0.1)
    output.write(np.zeros((40, 4)))
    assert (output.info.name, system.streams[0].api) == (SPEAKERS, "Windows WASAPI")


def test_a_cards_input_is_found_from_its_outputs_name_and_exclusive_mode_is_asked_for(boot):
    system = boot(WINDOWS)
    assert SoundCardInput(rig(SPEAKERS, exclusive=True)).info.name == LINE
    assert system.streams[0].settings.exclusive


@pytest.mark.parametrize("host_api", ["Windows WASAPI", "MME"])
def test_a_gap_that_the_driver_hides_is_counted_and_jitter_is_not(boot, host_api):
    system, random = boot(WINDOWS), np.random.default_rng(0)
    cut = slice(31 if host_api == "MME" else None)
    output = SoundCardOutput(rig(SPEAKERS[cut], host_api), 0.1)
    input_, counts = SoundCardInput(rig(LINE[cut], host_api)), []
    for pauses_s in (random.uniform(0.002, 0.05, 300), [0.16, 0.01, 0.01]):
        for pause_s in pauses_s:
            system.now_s += pause_s
            input_.read(output.write(np.zeros((output.room(), 4))))
        counts.append((output.underruns, input_.overruns))
    assert counts == [(0, 0), (1, 1)]


def test_core_audio_gives_about_the_latency_that_is_wanted_and_shown(boot):
    system = boot(MACOS)
    shown_s = SoundCardOutput(rig("USB"), 0.04).info.buffer_s
    assert shown_s == system.streams[0].latency == pytest.approx(0.04, rel=0.1)


def test_a_microphone_is_opened_raw_where_its_driver_can(boot):
    system = boot(WINDOWS)
    SoundCardInput(rig(MICROPHONE))
    system.has_raw_mode = False
    SoundCardInput(rig(MICROPHONE))
    raw, filtered = (stream.settings for stream in system.streams)
    assert (raw.exclusive, raw._streaminfo.streamOption, filtered) == (False, RAW_MODE, None)


@pytest.mark.soundcard
@pytest.mark.usefixtures("sound_server")
def test_the_real_bindings_take_the_raw_option():
    program = (
        "from emgbench.devices.portaudio import _raw_mode, library;"
        "print(_raw_mode(library())._streaminfo.streamOption)"
    )
    assert int(subprocess.check_output([sys.executable, "-c", program])) == RAW_MODE


@pytest.mark.parametrize("host_api", ["Windows WASAPI", "MME"])
def test_a_denied_microphone_permission_is_named(boot, host_api):
    boot(WINDOWS).allows_microphone = False
    with pytest.raises(DeviceError, match=r"microphone permission.*Privacy"):
        SoundCardInput(rig(LINE[: 31 if host_api == "MME" else None], host_api))
