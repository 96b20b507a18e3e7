"""Files as each format's version wrote them. Never edit or remove one: add the next beside it."""

import importlib
import json
import pkgutil
import shutil
from pathlib import Path

import numpy as np
import pytest

import emgbench
from emgbench.errors import BadInputError
from emgbench.recordings import emg
from emgbench.recordings.readers import read_recording
from emgbench.records.surveys import SURVEY
from emgbench.storage.documents import Format, read_document
from tests.rigs import truth
from tests.rigs.command import run

SAMPLES = Path(__file__).with_name("samples")
FORMATS = {
    value.kind: value
    for module in pkgutil.walk_packages(emgbench.__path__, "emgbench.")
    for value in vars(importlib.import_module(module.name)).values()
    if isinstance(value, Format)
}
DOCUMENTS = sorted([*SAMPLES.glob("*.json"), *SAMPLES.glob("*.toml")])


def is_within(old, new):
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new


@pytest.mark.parametrize("kind", FORMATS)
def test_every_version_of_every_format_has_a_sample(kind):
    for version in range(1, FORMATS[kind].version + 1):
        assert list(SAMPLES.glob(f"{kind}-{version}*"))


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_a_kept_document_opens_whole(path):
    format_ = FORMATS[path.name.split("-")[0]]
    assert is_within(read_document(path, ""), format_.to_document(format_.load(path)))


@pytest.mark.parametrize("kind", FORMATS)
def test_a_newer_version_is_refused_as_such(kind):
    newer = {"format": FORMATS[kind].version + 1, "kind": f"emgbench {kind}", "new": 1}
    with pytest.raises(BadInputError, match="newer emgbench"):
        FORMATS[kind].from_document(newer, "it")


@pytest.mark.parametrize(
    "name", ["recording-1.emg", "export-1.wav", "export-1.edf", "export-1.mat"]
)
def test_a_kept_recording_opens_whole(name):
    recording = read_recording(SAMPLES / name)
    stimulus = recording.pick("Stimulus 1")
    assert (stimulus.rate_hz, stimulus.unit, recording.warnings) == (4000, "V", [])
    assert truth.sine_fit(stimulus.samples, 200, 4000)[0] == pytest.approx(1e-3, rel=1e-3)
    assert [marker.text for marker in recording.markers] == ["=Müller"]
    assert json.loads(recording.notes["Setup at 0.0 s"])["stimulus"]["mains_hz"] == 50
    assert all(np.isfinite(channel.samples).all() for channel in recording.channels)


def test_a_newer_recording_is_refused_as_such(tmp_path, monkeypatch):
    with monkeypatch.context() as future:
        future.setattr(emg, "EMG_FILE", Format("recording", 2, emg.EmgHeader))
        (tmp_path / "a.emg").write_bytes(emg.header_bytes(emg.EmgHeader(4000, [["a"]], {})))
    assert "newer emgbench" in run("analyze", tmp_path / "a.emg").err


def test_kept_files_still_do_their_jobs(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "samples"))
    faulty = run("check", "--reference", "check-1-electrode.json", "--fault", "low-gain", "--json")
    assert faulty.json["faults"] == ["low-gain"]
    assert run("check", "--electrode", "profile-1.toml").status == 0
    assert run("generate", "a.wav", "--setup", "setup-1.json").status == 0
    best = SURVEY.load(Path("survey-1.json")).ranking().best
    assert (best.flexor, best.extensor) == (2, 3)
