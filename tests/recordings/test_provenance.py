"""What is made from a simulation stays simulated, and nothing else is marked."""

import csv
import dataclasses
import json
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import soundfile
from scipy import io

from emgbench.devices.rig import Rig
from emgbench.engine.loop import Loop, Plan
from emgbench.engine.output_state import Route
from emgbench.engine.recorder import Recorder, wait_for_recorders
from emgbench.profiles.library import load_profile
from emgbench.recordings import emg
from emgbench.recordings.export import export
from emgbench.recordings.readers import read_recording
from emgbench.recordings.recording import Channel, Recording
from emgbench.recordings.sample import write_sample
from emgbench.setup import Setup
from tests.rigs.command import run

KEPT = Path(__file__).parents[1] / "formats" / "samples"
KINDS = ["csv", "wav", "edf", "mat"]
NOISE = np.random.default_rng(0).normal(0, 1e-4, (2000, 4))
ALL, STIMULUS_ONLY = [True] * 6, [False] * 2 + [True] * 4
STREAMS = [["Input 1", "Input 2"], ["Stimulus 1", "Stimulus 2", "Stimulus 1 hum", "Stimulus 2 hum"]]


def marks(path):
    recording = read_recording(path)
    found = [channel.is_simulated for channel in recording.channels]
    assert recording.is_simulated is all(found)
    return found


def record(path, *, real_output=False, real_input=False, plays=True):
    """The engine's own loop and recorder. The output comes on halfway, and goes off again."""
    plan = Plan(Setup(), load_profile("four-stage"))
    rig = Rig.open(plan.setup.rig, plan.profile, 50, 0.0)
    for side, is_real in [(rig.output, real_output), (rig.input, real_input)]:
        if is_real:
            side.info = dataclasses.replace(side.info, name="Card", simulated=False)
    loop, recorder = Loop(rig, plan), Recorder(path, rig, plan.setup, lambda _: None)
    for route in (Route.OFF, Route.BENCH if plays else Route.OFF, Route.OFF):
        loop.set_output(route)
        recorder.take(loop.step(800))
    recorder.stop()
    wait_for_recorders()
    return path


def earlier_emg(path, output, stimulus_v, blocks=1):
    """A real input, as recorded before the header and events stated provenance."""
    notes = {"Rig": "Card", "Calibration": f"Output {output}; input uncalibrated"}
    with path.open("wb") as file:
        file.write(emg.header_bytes(emg.EmgHeader(4000, STREAMS, notes)))
        for n in range(blocks):
            file.write(emg.samples_bytes(0, n * len(NOISE), NOISE[:, :2]))
            file.write(emg.samples_bytes(1, n * len(NOISE), stimulus_v * (n == blocks - 1)))
    return path


def resave(path, how):
    """As a spreadsheet does: rows padded to one width, in its own dialect and code page."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    rows = [row + [""] * (len(rows[-1]) - len(row)) for row in rows]
    if how == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path.with_suffix(".xlsx"))
        return path.with_suffix(".xlsx")
    separator, encoding, quoting = how
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, delimiter=separator, quoting=quoting).writerows(rows)
    return path


@pytest.mark.parametrize(
    ("rig", "expected"),
    [
        ({}, ALL),
        ({"plays": False}, ALL),
        ({"real_output": True, "plays": False}, ALL),
        ({"real_output": True, "real_input": True}, ALL),
        ({"real_output": True, "real_input": True, "plays": False}, STIMULUS_ONLY),
        ({"real_input": True}, STIMULUS_ONLY),
    ],
)
def test_a_recording_and_exports_of_its_exports_say_what_was_simulated(tmp_path, rig, expected):
    path = record(tmp_path / "a.emg", **rig)
    assert (marks(path), emg.is_simulated_file(path)) == (expected, all(expected))
    for n, kind in enumerate(["edf", *KINDS, "csv"]):
        result = run("analyze", path, "--export", path := tmp_path / f"{n}.{kind}", "--json")
        assert (result.json["simulated"], marks(path)) == (all(expected), expected)


def test_a_driven_electrode_stays_marked_when_its_file_is_cut_or_damaged(tmp_path):
    path = record(tmp_path / "a.emg", real_output=True, real_input=True)
    whole = path.read_bytes()
    at = whole.index(b'"simulated":true')
    for data in (whole[:-20], whole[:at] + b"?" + whole[at + 1 :]):
        path.write_bytes(data)
        assert (marks(path), emg.is_simulated_file(path)) == (ALL, True)


@pytest.mark.parametrize(
    ("output", "stimulus_v", "expected"),
    [
        ("uncalibrated", NOISE, ALL),
        ("uncalibrated", 0 * NOISE, STIMULUS_ONLY),
        ("simulated", NOISE, STIMULUS_ONLY),
    ],
)
def test_an_earlier_recording_of_a_real_input_is_judged_by_its_stimulus(
    tmp_path, output, stimulus_v, expected
):
    path = earlier_emg(tmp_path / "a.emg", output, stimulus_v)
    assert (marks(path), emg.is_simulated_file(path)) == (expected, all(expected))
    read = read_recording(path)
    unmarked = [dataclasses.replace(c, is_simulated=False) for c in read.channels]
    for kind in KINDS:
        export(Recording("", unmarked, notes=read.notes), tmp_path / f"a.{kind}")
        assert marks(tmp_path / f"a.{kind}") == expected


@pytest.mark.parametrize(
    "path", sorted([*KEPT.glob("recording-1*"), *KEPT.glob("export-1*")]), ids=lambda p: p.name
)
def test_the_kept_samples_are_simulated(path):
    assert all(marks(path))
    assert emg.is_simulated_file(path) is (path.suffix == ".emg")


@pytest.mark.parametrize("name", ["Simulated EMG", "Input 2 (simulated)", "ch2_minus_v"])
@pytest.mark.parametrize("kind", KINDS)
def test_an_earlier_export_is_known_by_its_channel_name(tmp_path, name, kind):
    export(Recording("", [Channel(name, NOISE[:, 0], 1000.0)]), tmp_path / f"a.{kind}")
    assert marks(tmp_path / f"a.{kind}") == [True]


@pytest.mark.parametrize("first", ["csv", "wav"])
@pytest.mark.parametrize("kind", KINDS)
def test_what_generate_writes_is_simulated(tmp_path, first, kind):
    made, exported = tmp_path / f"a.{first}", tmp_path / f"b.{kind}"
    run("generate", made, "--seconds", 1)
    assert "Simulated" in run("analyze", made, "--channel", 2, "--export", exported).out
    assert (marks(made), marks(exported)) == ([True] * 4, [True])


def test_a_cut_wav_and_the_sample_are_simulated(tmp_path):
    run("generate", path := tmp_path / "a.wav", "--seconds", 1)
    path.write_bytes(path.read_bytes()[:20_000])
    assert (marks(path), marks(write_sample())) == ([True] * 4, [True])


@pytest.mark.parametrize("expected", [[True, True], [False, True], [False, False]])
@pytest.mark.parametrize(
    "how",
    [
        (",", "cp1252", csv.QUOTE_MINIMAL),
        (";", "utf-8-sig", csv.QUOTE_ALL),
        ("\t", "utf-16", csv.QUOTE_MINIMAL),
        "xlsx",
    ],
)
def test_the_mark_survives_a_spreadsheet(tmp_path, how, expected):
    channels = [
        Channel(name, NOISE[:, n], 1000.0, "V", is_simulated=expected[n])
        for n, name in enumerate(["Flexor", "Extensor"])
    ]
    export(Recording("", channels), tmp_path / "a.csv")
    path = resave(tmp_path / "a.csv", how)
    assert marks(path) == expected
    read = [(c.name, c.unit, round(c.rate_hz)) for c in read_recording(path).channels]
    assert read == [("Flexor", "V", 1000), ("Extensor", "V", 1000)]


@pytest.mark.parametrize("expected", [[True, True], [False, True]])
def test_the_mark_survives_trimming_in_matlab(tmp_path, expected):
    channels = [Channel(f"c{n}", NOISE[:, n], 1e3, is_simulated=e) for n, e in enumerate(expected)]
    export(Recording("", channels), path := tmp_path / "a.mat")
    variables = {key: value for key, value in io.loadmat(path).items() if key[0] != "_"}
    io.savemat(path, variables | {key: variables[key][:500] for key in ("ch1", "ch2")})
    assert marks(path) == expected


def test_the_mark_survives_corrections_and_filled_columns():
    channels = [Channel("a", NOISE[:, 0], None)]
    recording = Recording("", channels, empty_columns={0: ""}, is_simulated=True)
    changed = recording.told(500, "mV").with_every_column()
    assert [changed.is_simulated, *(c.is_simulated for c in changed.channels)] == [True] * 3


def test_a_persons_stimulus_channel_is_simulated_on_its_own(tmp_path):
    path = record(tmp_path / "a.emg", real_input=True)
    assert "from a person: Stimulus 1, Stimulus 2," in run("analyze", path).out
    for channel, expected in [("Input 1", False), ("Stimulus 1", True)]:
        out = tmp_path / f"{channel}.csv"
        result = run("analyze", path, "--channel", channel, "--export", out, "--json")
        assert (result.json["simulated"], marks(out)) == (expected, [expected])


@pytest.mark.parametrize(("channels", "expected"), [("1,2", False), ("1-3", True)])
def test_sites_is_simulated_if_a_channel_that_it_used_is(tmp_path, channels, expected):
    path, report = record(tmp_path / "a.emg", real_input=True), tmp_path / "survey.json"
    command = ["sites", "--flexion", path, "--extension", path, "--channels", channels]
    assert run(*command, "--report", report, "--json").json["simulated"] is expected
    assert json.loads(report.read_text())["simulated"] is expected
    assert ("Simulated" in run(*command).out) is expected


def test_other_peoples_files_are_not_marked(recordings, tmp_path):
    header = "# Simulated: no\n# Rig: stimulator\ntime,Stimulus 1,Stimulus 2,simulated"
    table = np.column_stack([np.arange(2000) / 1000, NOISE[:, :3]])
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header=header, comments="")
    soundfile.write(tmp_path / "Simulated.wav", NOISE, 4000, "FLOAT")
    theirs = [p for p in recordings.iterdir() if p.suffix in {".csv", ".txt"}]
    for path in [tmp_path / "a.csv", tmp_path / "Simulated.wav", *theirs]:
        assert not any(marks(path)), path.name


def test_anything_but_a_readable_emg_is_not_a_simulated_file(tmp_path):
    kept = (KEPT / "recording-1.emg").read_bytes()
    for n, data in enumerate([b"", emg.MAGIC, kept[:100], emg.MAGIC + emg.framed(b"J[[")]):
        (tmp_path / f"{n}.emg").write_bytes(data)
    for path in [*tmp_path.iterdir(), tmp_path, tmp_path / "missing.emg", Path("a\0b")]:
        assert emg.is_simulated_file(path) is False


def test_asking_about_a_long_file_loads_no_samples(tmp_path):
    path = earlier_emg(tmp_path / "a.emg", "uncalibrated", NOISE, blocks=400)
    tracemalloc.start()
    is_simulated = emg.is_simulated_file(path)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert is_simulated
    assert peak_bytes < 5e5 < path.stat().st_size / 30


@pytest.mark.parametrize(("mismatch", "is_simulated"), [(0.0, True), (1e-5, False)])
def test_an_unmarked_wav_of_exactly_opposite_contacts_was_generated(
    tmp_path, mismatch, is_simulated
):
    plus, noise = np.random.default_rng(0).normal(size=(2, 4000, 2)) / 10
    contacts = np.stack([plus, -plus + mismatch * noise], axis=2).reshape(-1, 4)
    soundfile.write(tmp_path / "a.wav", contacts, 4000, "FLOAT")
    assert read_recording(tmp_path / "a.wav").is_simulated == is_simulated
