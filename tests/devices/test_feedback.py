import subprocess
import sys

import numpy as np
import pytest

from emgbench.devices import calibration
from emgbench.devices.card_roles import note_fixture, note_speakers
from emgbench.devices.cards import SoundCard
from emgbench.devices.feedback import may_be_named_speakers, speakers_among
from emgbench.devices.settings import Backend, DeviceChoice
from emgbench.errors import DeviceError
from emgbench.storage.person_marks import OwnMarks
from tests.rigs.sound_server import RATE_HZ

USB, HEADPHONES, LAPTOP, PULSE = (
    SoundCard(0, name, "", 2, 0, 48_000)
    for name in ("Speakers (USB Audio)", "Headphones (USB Audio)", "Speakers (Realtek)", "pulse")
)


def test_sound_never_goes_to_what_may_drive_the_fixture():
    assert speakers_among([USB, HEADPHONES, PULSE, LAPTOP], USB.choice) == LAPTOP
    for fixture in (PULSE.choice, DeviceChoice(Backend.SOUNDCARD)):
        with pytest.raises(DeviceError, match="drives the fixture"):
            speakers_among([USB, LAPTOP, PULSE], fixture)
    key = f"{USB.key} output"
    calibration.stored(key).save(calibration.made_today(key, [1.2, 1.2]))
    assert speakers_among([USB, LAPTOP], DeviceChoice()) == LAPTOP


def test_a_card_stays_the_fixtures_after_another_output_is_chosen():
    note_fixture(USB.name)
    assert speakers_among([USB, HEADPHONES, PULSE, LAPTOP], DeviceChoice()) == LAPTOP
    note_speakers(USB.name)
    assert speakers_among([LAPTOP, USB], DeviceChoice()) == USB
    note_fixture(HEADPHONES.name)
    assert speakers_among([USB, LAPTOP], DeviceChoice()) == LAPTOP


def test_with_a_person_attached_sound_goes_only_to_named_speakers():
    note_fixture(USB.name)
    marks = OwnMarks()
    marks.mark("Patient")
    with pytest.raises(DeviceError, match="named as speakers"):
        speakers_among([USB, LAPTOP], DeviceChoice())
    assert may_be_named_speakers([USB, PULSE, LAPTOP], DeviceChoice()) == [LAPTOP]
    note_speakers(LAPTOP.name)
    assert speakers_among([USB, LAPTOP], DeviceChoice()) == LAPTOP
    marks.abandon()


@pytest.mark.soundcard
def test_half_an_effort_is_an_octave_up(sound_server):
    program = (
        "import time; from emgbench.devices.feedback import *; tone = FeedbackTone(DeviceChoice());"
        "[(tone.follow(0.5), time.sleep(0.02)) for _ in range(60)]; tone.close()"
    )
    with sound_server.witness() as heard:
        subprocess.run([sys.executable, "-c", program], check=True)
        left = np.array(heard()[:, 0])
    assert np.abs(np.fft.rfft(left)).argmax() * RATE_HZ / len(left) == pytest.approx(440, abs=3)
