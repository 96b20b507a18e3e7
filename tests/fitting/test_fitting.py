"""The dials, and the patient file."""

import shutil
import zipfile
from pathlib import Path

import pytest
from msgspec.structs import replace

from emgbench.errors import BadInputError
from emgbench.fitting.dials import DialSession
from emgbench.records.dials import Advice
from emgbench.records.patients import Cabinet, KeptRecording, Patient
from emgbench.records.scores import ATTEMPT, Attempt
from emgbench.records.surveys import SURVEY
from emgbench.records.transfer import export_patient, import_patient
from emgbench.reports.colours import THEMES
from emgbench.reports.fitting_sheet import fitting_sheet, trends
from emgbench.simulation.patient import PEOPLE, SimulatedPatient

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"


@pytest.mark.parametrize("start", [1, 7])
@pytest.mark.parametrize(
    ("person", "outcome"), [(PEOPLE[0], Advice.GOOD), (PEOPLE[2], Advice.IMPOSSIBLE)]
)
def test_doing_as_the_dial_guide_says_ends_in_the_right_verdict(person, outcome, start):
    source, dials = SimulatedPatient(person), [start, start]
    session = DialSession(source, [0, 1], 0.5, 1.5)
    for _ in range(14):
        for muscle, dial in enumerate(session.dials):
            dials[muscle] += 0.5 * {Advice.UP: 1, Advice.DOWN: -1}.get(dial.advice, 0)
            source.turn_dial(muscle, dials[muscle])
        while not session.is_settled and not session.step(0.1):
            pass
    assert [dial.advice for dial in session.dials] == [outcome] * 2


@pytest.fixture
def cabinet(home, tmp_path):
    """As the last release left it, with a recording added."""
    for kind in ("survey", "score"):
        (home / f"{kind}s").mkdir(parents=True)
        shutil.copy(SAMPLES / f"{kind}-1.json", home / f"{kind}s")
    cabinet = Cabinet.load()
    cabinet.keep(Patient("Other", "<b>Someone else</b>"))
    for patient in cabinet.patients():
        cabinet.attach(patient.patient, SAMPLES / "recording-1.emg")
    return cabinet


def test_what_the_last_release_saved_appears_under_its_typed_name(cabinet):
    for record in (SURVEY.load(SAMPLES / "survey-1.json"), ATTEMPT.load(SAMPLES / "score-1.json")):
        assert record.patient
        assert record in cabinet.file(record.patient.upper()).records.values()


def test_a_file_goes_whole_to_another_computer_once(cabinet, tmp_path, monkeypatch):
    file = cabinet.file(SURVEY.load(SAMPLES / "survey-1.json").patient)
    export_patient(file, tmp_path / "out.zip")
    assert b"Someone else" not in (tmp_path / "out.zip").read_bytes()
    monkeypatch.setenv("EMGBENCH_HOME", str(tmp_path / "elsewhere"))
    for _ in range(2):
        identifier = import_patient(Cabinet.load(), tmp_path / "out.zip")
    arrived = Cabinet.load().file(identifier)
    assert [r for r in arrived.records.values() if r != file.patient] == list(file.records.values())
    assert (
        arrived.latest(KeptRecording).path.read_bytes()
        == (SAMPLES / "recording-1.emg").read_bytes()
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("recording-1.emg", "../../up.emg", "not a usable attachment"),
        ("Someone else", "A third", "another name"),
        ("emgbench attachment", "emgbench future", "newer emgbench"),
        ('"records"', '"rec', "damaged"),
    ],
)
def test_a_bad_import_is_named_and_changes_nothing(cabinet, tmp_path, old, new, words):
    export_patient(cabinet.file("Other"), tmp_path / "good.zip")
    with (
        zipfile.ZipFile(tmp_path / "good.zip") as good,
        zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad,
    ):
        for name in good.namelist():
            bad.writestr(name, good.read(name).replace(old.encode(), new.encode()))
    with pytest.raises(BadInputError, match=words):
        import_patient(cabinet, tmp_path / "bad.zip")
    assert Cabinet.load().records == cabinet.records


def test_deleting_takes_all_of_one_patient_and_nothing_of_another(cabinet, home):
    others = {p: r for p, r in cabinet.records.items() if r.patient != "Other"}
    recording = cabinet.file("Other").latest(KeptRecording).path
    cabinet.delete("other")
    assert (Cabinet.load().records, recording.exists()) == (others, False)


def test_scores_of_the_older_task_are_listed_but_never_charted(cabinet):
    old = replace(ATTEMPT.load(SAMPLES / "score-1.json"), patient="Other", saw_own_hand=True)
    cabinet.keep(old)
    html = fitting_sheet(cabinet.file("Other")).html()
    assert ("older task" in html, "<b>Someone" in html) == (True, False)
    assert not trends(cabinet.file("Other"))
    cabinet.keep(replace(old, task=2, date="2031-01-02T10:00:00"))
    (chart,) = trends(cabinet.file("Other"))
    assert chart(THEMES["light"]).count("<circle") == 1
    assert len(cabinet.file("Other").of(Attempt)) == 2


def test_a_kept_export_imports_whole():
    cabinet = Cabinet()
    file = cabinet.file(import_patient(cabinet, SAMPLES / "patientfile-1.zip"))
    assert (len(file.records), file.patient.limb.is_left) == (6, True)
    assert "Four channels" in fitting_sheet(file).html()
