import json
import os
import threading

import pytest

from emgbench.errors import BadInputError
from emgbench.profiles.library import load_profile
from emgbench.setup import SETUP, Setup, load_setup
from emgbench.stimulus.presets import presets
from emgbench.stimulus.settings import RecordingChoice, Source
from emgbench.storage.disk import replacing, write_bytes
from emgbench.storage.remembered import Remembered
from emgbench.storage.shipped import shipped_path


@pytest.fixture
def saved(tmp_path):
    SETUP.save(Setup(), tmp_path / "setup.json")
    return tmp_path / "setup.json"


@pytest.mark.parametrize("preset", presets(), ids=lambda preset: preset.name)
def test_a_setup_comes_back_whole(preset, saved):
    setup = Setup(preset.applied_to(Setup().stimulus.but(mains_hz=60)))
    SETUP.save(setup, saved)
    assert load_setup(saved) == setup


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_setup_saved_again_by_an_editor_reads_the_same(saved, encoding):
    saved.write_bytes(saved.read_text().replace("\n", "\r\n").encode(encoding))
    assert load_setup(saved) == Setup()


def test_whole_numbers_may_have_a_point(saved):
    saved.write_text(saved.read_text().replace('"mains_hz": 50', '"mains_hz": 60.0'))
    assert load_setup(saved).stimulus.mains_hz == 60


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "", "empty"),
        (lambda text: "[1, 2]", "not an emgbench setup"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer emgbench"),
        (lambda text: text.replace("emgbench setup", "emgbench profile"), "holds a profile"),
        (lambda text: text.replace("0.0006", "0.6"), "600 mVpp is out of range"),
        (lambda text: text.replace("0.0006", "NaN"), "out of range"),
        (lambda text: text.replace("gaussian", "pink"), "'pink' is not one of the choices"),
        (lambda text: text.replace("emg_vpp", "emg"), "unknown entry 'emg'"),
    ],
)
def test_a_damaged_setup_is_refused_with_the_cause(saved, damage, cause):
    saved.write_text(damage(saved.read_text()))
    with pytest.raises(BadInputError, match=cause):
        load_setup(saved)


def test_a_copied_setup_finds_its_recording_beside_it(saved):
    stimulus = Setup().stimulus
    elsewhere = RecordingChoice(r"C:\Clinic\arm.csv")
    channel = stimulus.channels[0].but(source=Source.RECORDING, recording=elsewhere)
    SETUP.save(Setup(stimulus.with_channel(0, channel)), saved)
    saved.with_name("arm.csv").touch()
    assert load_setup(saved).stimulus.channels[0].recording.path == str(saved.with_name("arm.csv"))


def test_a_failed_write_leaves_the_old_file_and_no_litter(saved):
    def fill_the_disk():
        with replacing(saved) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(BadInputError, match="no space left"):
        fill_the_disk()
    assert list(saved.parent.iterdir()) == [saved]
    assert load_setup(saved) == Setup()


def test_a_remembered_file_that_cannot_be_read_is_never_saved_over(saved):
    newer = json.dumps({"format": 99, "kind": "emgbench setup"})
    saved.write_text(newer)
    remembered = Remembered(SETUP, saved)
    with pytest.raises(BadInputError, match="kept as"):
        remembered.load()
    remembered.save(Setup())
    assert saved.with_name("setup-kept-1.json").read_text() == newer


def test_a_users_profile_is_checked_like_our_own(tmp_path):
    text = shipped_path("profiles", "clinical-50.toml").read_text()
    mine = tmp_path / "mine.toml"
    mine.write_text(text.replace("low_cut_hz = 90", "low_cut_hz = 70"))
    assert load_profile(str(mine)).low_cut_hz == 70
    mine.write_text(text.replace("on_v = 0.5", "on_v = 2.5"))
    with pytest.raises(BadInputError, match=r"ON threshold.*below.*HIGH"):
        load_profile(str(mine))


def test_an_unknown_profile_lists_the_known_ones():
    with pytest.raises(BadInputError, match="four-stage"):
        load_profile("nonesuch")


@pytest.mark.skipif(os.name != "nt", reason="only Windows locks a file that is open")
def test_a_file_that_is_open_elsewhere_is_waited_for_then_named(tmp_path):
    path = tmp_path / "sheet.csv"
    path.write_text("old")
    with path.open() as held:
        with pytest.raises(BadInputError, match="open in another program"):
            write_bytes(path, b"new")
        assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
        threading.Timer(0.05, held.close).start()
        write_bytes(path, b"new")
    assert path.read_text() == "new"
