"""Export and import, back up and restore."""

import shutil
import zipfile

import pytest
from msgspec.structs import replace

from emgbench.analysis.myotest import Myotest
from emgbench.errors import BadInputError
from emgbench.records.attachments import Attachment
from emgbench.records.backup import back_up, restore
from emgbench.records.clinic import Clinic, load_clinic, save_clinic
from emgbench.records.database import Database
from emgbench.records.deletion import delete_patient
from emgbench.records.earlier_releases import take_in
from emgbench.records.notes import Note
from emgbench.records.patients import BENCH, PRACTICE, UNFILED, Patient
from emgbench.records.recordings import attach
from emgbench.records.salvage import is_damaged
from emgbench.records.transfer import export_patient, import_patient, match_for, read_patient_file
from tests.rigs.command import run
from tests.rigs.earlier_release import SAMPLES, document, export, leave_whole_file, traces_in
from tests.rigs.records import filed, result, saved_checks


@pytest.fixture
def patient(database, home):
    leave_whole_file(home, "P-1", "<b>A name</b>")
    leave_whole_file(home, "P-2", "Someone else")
    take_in(database)
    return database.patient_called("P-1")


@pytest.fixture
def go_elsewhere(monkeypatch, tmp_path):
    def go():
        monkeypatch.setenv("EMGBENCH_HOME", str(tmp_path / "elsewhere"))
        return Database()

    return go


def bring_in(database, path):
    exported = read_patient_file(path)
    match = match_for(database, exported.patient)
    assert match.is_certain
    merged = import_patient(database, path, exported, match.patient or exported.patient)
    return merged.patient, merged.added


def contents(identifier):
    return [e.path.read_bytes() if isinstance(e, Attachment) else e for e in filed(identifier)]


def test_a_file_goes_whole_to_another_computer_once(database, patient, tmp_path, go_elsewhere):
    before = contents("P-1")
    assert export_patient(database.file(patient), tmp_path / "out.zip") == []
    assert b"Someone else" not in (tmp_path / "out.zip").read_bytes()
    there = go_elsewhere()
    assert [bring_in(there, tmp_path / "out.zip") for _ in range(2)] == [(patient, 8), (patient, 0)]
    assert contents("P-1") == before


def test_an_import_does_not_make_an_older_result_the_latest(
    database, patient, tmp_path, go_elsewhere
):
    export_patient(database.file(patient), tmp_path / "out.zip")
    there = go_elsewhere()
    there.add(there.add_patient(patient), result("myotest", source="Today's"))
    bring_in(there, tmp_path / "out.zip")
    assert there.file(patient).latest(Myotest).source == "Today's"


def test_a_missing_recording_is_named_and_the_rest_goes(database, patient, tmp_path, go_elsewhere):
    (recording,) = filed("P-1", Attachment)
    recording.path.unlink()
    assert export_patient(database.file(patient), tmp_path / "out.zip") == [recording.file_name]
    assert bring_in(go_elsewhere(), tmp_path / "out.zip")[1] == 8
    assert filed("P-1", Attachment)[0].is_missing


@pytest.mark.parametrize(
    ("here", "there"), [("", ""), ("A", ""), ("", "A"), ("A", "A"), ("A", "B")]
)
def test_an_identifier_alone_never_proves_who_an_export_is_of(database, tmp_path, here, there):
    namesake = database.add_patient(Patient("1", here))
    path = export(tmp_path / "a.zip", document("patient", "1", name=there), document("score", "1"))
    match = match_for(database, read_patient_file(path).patient)
    assert (match.patient, match.is_certain) == (namesake, False)


@pytest.mark.parametrize(("name", "count"), [("patientfile-1.zip", 5), ("patientfile-2.zip", 10)])
def test_a_kept_export_imports_whole_and_once(database, name, count):
    patient, added = bring_in(database, SAMPLES / name)
    assert (added, patient.limb.is_left, bring_in(database, SAMPLES / name)[1]) == (count, True, 0)
    assert not filed(patient.identifier, Attachment)[0].is_missing


def test_an_old_exports_simulations_are_kept_but_not_valid(database):
    patient, _ = bring_in(database, SAMPLES / "patientfile-1.zip")
    assert all(each.simulated for each in filed("P-1"))
    assert database.file(patient).valid() == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"visit ', '"../../visit ', "not a usable attachment"),
        ("emgbench attachment", "emgbench future", "newer emgbench"),
        ('"records"', '"rec', "damaged"),
        ('"patient": "P-1", "name"', '"patient": "P-3", "name"', "not the file of one patient"),
    ],
)
def test_a_bad_import_is_named(database, patient, tmp_path, old, new, words):
    export_patient(database.file(patient), tmp_path / "good.zip")
    with (
        zipfile.ZipFile(tmp_path / "good.zip") as good,
        zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad,
    ):
        for name in good.namelist():
            bad.writestr(name, good.read(name).replace(old.encode(), new.encode()))
    with pytest.raises(BadInputError, match=words):
        read_patient_file(tmp_path / "bad.zip")


def test_an_import_that_fails_leaves_no_recording_behind(database, patient, tmp_path, go_elsewhere):
    export_patient(database.file(patient), tmp_path / "out.zip")
    there, exported = go_elsewhere(), read_patient_file(tmp_path / "out.zip")
    there.add_patient(Patient("P-1"))
    with pytest.raises(BadInputError, match="has that identifier"):
        import_patient(there, tmp_path / "out.zip", exported, exported.patient)
    assert (filed("P-1"), traces_in(tmp_path / "elsewhere", "visit ")) == ([], [])


def test_a_backup_restores_everything_on_a_new_computer(
    database, patient, tmp_path, go_elsewhere, monkeypatch
):
    monkeypatch.setattr("emgbench.records.backup._RESULTS_A_PART", 4)
    database.add(BENCH, result("check"))
    database.add(PRACTICE, result("score", simulated=True))
    save_clinic(Clinic("A clinic"))
    before = contents("P-1"), contents("P-2"), filed(), saved_checks(), load_clinic()
    back_up(database, tmp_path / "backup.zip")
    there = go_elsewhere()
    outcomes = [restore(there, tmp_path / "backup.zip") for _ in range(2)]
    assert [(each.patients, each.results) for each in outcomes] == [(2, 18), (0, 0)]
    assert (contents("P-1"), contents("P-2"), filed(), saved_checks(), load_clinic()) == before


def test_restoring_brings_back_what_is_gone_and_undoes_no_later_work(database, patient, tmp_path):
    other = database.patient_called("P-2")
    note = database.add(patient, Note("As first typed"))
    back_up(database, tmp_path / "backup.zip")
    database.revise(patient, note.identity, replace(note.result, text="As corrected"))
    database.remove(patient, database.file(patient).entries(Myotest)[0].identity)
    filed("P-1", Attachment)[0].path.unlink()
    delete_patient(database, other)
    database.add_patient(Patient("P-2", "A newcomer"))
    outcome = restore(database, tmp_path / "backup.zip")
    assert "is now P-2 (2)" in outcome.remarks[0]
    assert [len(contents(each)) for each in ("P-1", "P-2", "P-2 (2)")] == [9, 0, 8]
    assert filed("P-1", Note)[0].text == "As corrected"


@pytest.mark.parametrize("is_lost", [True, False])
def test_a_damaged_or_lost_database_is_restored_without_doubles(
    database, patient, tmp_path, is_lost
):
    database.add(patient, result("score", source="Since the upgrade"))
    before = run("patients", "--json").json
    back_up(database, tmp_path / "backup.zip")
    if is_lost:
        database.path.unlink()
        take_in(database)
    else:
        with database.path.open("r+b") as file:
            file.write(bytes(9000))
    outcome = restore(database, tmp_path / "backup.zip")
    assert (run("patients", "--json").json, len(outcome.remarks)) == (before, not is_lost)


def test_the_kept_backup_and_database_open_whole(database, home, go_elsewhere):
    home.mkdir()
    shutil.copy(SAMPLES / "records-1.sqlite3", database.path)
    kept = [each for each in filed("P-1") if not isinstance(each, Attachment)]
    restore(go_elsewhere(), SAMPLES / "backup-1.zip")
    assert [each for each in filed("P-1") if not isinstance(each, Attachment)] == kept
    assert (len(kept), load_clinic().logo_size_px) == (9, (24, 8))


def test_an_old_export_does_not_undo_a_move(database, patient, tmp_path):
    other = database.add_patient(Patient("P-3"))
    database.move(patient, database.file(patient).entries(Myotest)[0], other)
    path = export(tmp_path / "old.zip", document("patient", "P-1"), document("myotest", "P-1"))
    assert import_patient(database, path, read_patient_file(path), patient).added == 0
    assert (len(filed("P-1", Myotest)), len(filed("P-3", Myotest))) == (0, 1)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_of_two_exports_of_a_growing_recording_the_whole_one_is_kept(
    database, patient, tmp_path, go_elsewhere, order
):
    (recording,) = filed("P-1", Attachment)
    for number in range(2):
        recording.path.write_text("1\n" * (5 + number))
        export_patient(database.file(patient), tmp_path / f"{number}.zip")
    there = go_elsewhere()
    for number in order:
        bring_in(there, tmp_path / f"{number}.zip")
    assert [each.path.read_text() for each in filed("P-1", Attachment)] == ["1\n" * 6]


@pytest.mark.parametrize(
    ("edits_here", "edits_there", "kept"),
    [(0, 2, {"There 1"}), (2, 0, {"Here 1"}), (3, 1, {"Here 2", "There 0"})],
)
def test_an_edit_on_either_computer_is_kept_and_replaces_only_its_own_past(
    database, patient, tmp_path, go_elsewhere, edits_here, edits_there, kept
):
    identity = database.add(patient, note := Note("As first typed")).identity
    export_patient(database.file(patient), tmp_path / "out.zip")
    bring_in(there := go_elsewhere(), tmp_path / "out.zip")
    for each, where, count in [(database, "Here", edits_here), (there, "There", edits_there)]:
        for number in range(count):
            each.revise(patient, identity, replace(note, text=f"{where} {number}"))
    there.remove(patient, there.file(patient).entries(Attachment)[0].identity)
    export_patient(there.file(patient), tmp_path / "back.zip")
    for _ in range(2):
        bring_in(database, tmp_path / "back.zip")
    assert sorted(note.text for note in database.file(patient).valid(Note)) == sorted(kept)


def test_a_result_that_another_patient_holds_here_is_named(
    database, patient, tmp_path, go_elsewhere
):
    export_patient(database.file(patient), tmp_path / "before.zip")
    other = database.add_patient(Patient("P-3"))
    database.move(patient, database.file(patient).entries(Myotest)[0], other)
    export_patient(database.file(other), path := tmp_path / "after.zip")
    bring_in(there := go_elsewhere(), tmp_path / "before.zip")
    assert import_patient(there, path, read_patient_file(path), other).left_with == {"P-1"}


def test_no_recording_is_stranded_by_a_damaged_database(database, patient, tmp_path, home):
    for name in ("Backed up", "Since"):
        (tmp_path / f"{name}.txt").write_text(f"# {name}\n1\n2\n")
        attach(database, patient, tmp_path / f"{name}.txt")
        if name == "Backed up":
            back_up(database, tmp_path / "backup.zip")
    database.path.write_bytes(b"junk" * 999)
    assert "No patient: 1" in restore(database, tmp_path / "backup.zip").remarks[-1]
    assert [each.file_name for each in database.file(UNFILED).valid()] == ["Since.txt"]
    delete_patient(database, patient)
    assert traces_in(home, "Backed up", "# P-1") == []


@pytest.mark.parametrize("share", [0.05, 0.3, 0.5, 0.7, 0.95])
def test_a_damaged_page_costs_only_what_was_on_it(database, patient, tmp_path, share):
    back_up(database, tmp_path / "backup.zip")
    later = database.add_patient(Patient("Since"))
    for number in range(200):
        database.add(later, Note(f"{number} " * 100))
    with database.path.open("r+b") as file:
        file.seek(round(share * database.path.stat().st_size / 4096) * 4096)
        file.write(b"\xff" * 4096)
    assert is_damaged(database)
    restore(database, tmp_path / "backup.zip")
    owners = [each.patient for each in database.search()] + [UNFILED]
    assert sum(len(database.file(owner).valid(Note)) for owner in owners) >= 160
    assert (len(contents("P-1")), len(contents("P-2")), is_damaged(database)) == (8, 8, False)


def test_an_overwritten_note_can_be_had_back_from_a_backup(database, patient, tmp_path):
    note = database.add(patient, Note("Allergic to latex"))
    back_up(database, tmp_path / "backup.zip")
    database.revise(patient, note.identity, replace(note.result, text="x"))
    assert "Undo" in restore(database, tmp_path / "backup.zip").remarks[0]
    restore(database, tmp_path / "backup.zip")
    assert [each.text for each in filed("P-1", Note)] == ["x"]
    database.put_back(database.last_removed(patient))
    assert {each.text for each in filed("P-1", Note)} == {"x", "Allergic to latex"}


def test_a_move_is_remembered_after_the_rightful_owner_is_deleted(database, patient, tmp_path):
    export_patient(database.file(patient), tmp_path / "before.zip")
    other = database.add_patient(Patient("P-3"))
    database.move(patient, database.file(patient).entries(Myotest)[0], other)
    back_up(database, tmp_path / "backup.zip")
    delete_patient(database, other)
    assert bring_in(database, tmp_path / "before.zip")[1] == 0
    restore(database, tmp_path / "backup.zip")
    assert (len(filed("P-1", Myotest)), len(filed("P-3", Myotest))) == (0, 1)
