"""The folders of earlier releases are taken in whole, and a deletion leaves nothing of them."""

import itertools
import os
import shutil
import unicodedata

import pytest

from emgbench.analysis.myotest import Myotest
from emgbench.records.deletion import delete_patient, tidy
from emgbench.records.earlier_releases import take_in
from emgbench.records.kinds import FORMAT_OF_TYPE
from emgbench.records.notes import Note
from emgbench.records.patients import UNFILED, Patient
from emgbench.records.recordings import attach
from emgbench.storage.documents import read_document
from emgbench.storage.log import log
from tests.formats.test_kept_samples import is_within
from tests.rigs.command import run
from tests.rigs.earlier_release import SAMPLES, leave, leave_whole_file, traces_in
from tests.rigs.records import filed, is_killed_at, result, saved_checks

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="kills a forked child")
beside_threads = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")


def listed():
    return [tuple(each.values()) for each in run("patients", "--json").json["patients"]]


def test_every_kind_is_taken_in_whole_and_once(database, home):
    paths = leave_whole_file(home, "P-014", "A name")
    leave(home, "myotest", "p-014 ", simulated=True, date="2026-03-03T08:00:00+01:00")
    leave(home, "check", "")
    leave(home, "myotest", "")
    assert listed() == listed() == [("P-014", "A name", 9)]
    documents = [FORMAT_OF_TYPE[type(each)].to_document(each) for each in filed("P-014")]
    assert all(any(is_within(read_document(p, ""), each) for each in documents) for p in paths)
    assert run("patients", "p-014", "--json").json["results"][-1] == {
        "kind": "myotest", "date": "2026-03-03T08:00:00+01:00", "simulated": True,
    }  # fmt: skip
    assert (len(saved_checks()), len(database.file(UNFILED).all_entries())) == (1, 1)
    assert not database.file(database.patient_called("P-014")).latest(Myotest).simulated
    assert run("patients", "nobody").status == 2


def test_results_are_ordered_by_their_instants_across_time_zones(database, home):
    for date in ("2026-03-02T09:00:00-05:00", "2026-03-02T12:00:00+01:00"):
        leave(home, "myotest", "1", date=date)
    take_in(database)
    assert filed("1")[0].date.endswith("-05:00")


def test_spellings_merge_only_where_they_are_one_person(database, home):
    composed, decomposed = (unicodedata.normalize(form, "Müller") for form in ("NFC", "NFD"))
    for identifier in ("Weiß", "Weiss", composed, decomposed):
        leave(home, "score", identifier)
    for identifier, name in [
        ("É1", "One"),
        ("E\u03011", "Another"),
        ("9", "First"),
        ("9", "Second"),
    ]:
        leave(home, "patient", identifier, name=name)
    leave(home, "score", "É1")
    assert set(listed()) == {
        ("Weiß", "", 1), ("Weiss", "", 1), (composed, "", 2), ("É1", "Another", 0),
        ("É1 (2)", "One", 1), ("9", "Second", 0),
    }  # fmt: skip
    assert "also given to First" in filed("9", Note)[0].text
    assert database.patient_called("Weiß").limb is None


@pytest.mark.parametrize(
    "identifier",
    ["a\0b", "a\nb\tc", "\x1b[32mA", "Иванов", "山田 👩‍🔬", "../up", "'; --", "x" * 3000, "-1"],
)
def test_any_identifier_is_taken_in_found_and_deleted(database, home, identifier):
    leave_whole_file(home, identifier)
    assert len(run("patients", "--json", "--", identifier).json["results"]) == 8
    assert delete_patient(database, database.search(identifier)[0].patient) == []
    assert [path.name for path in home.rglob("*") if path.is_file()] == [database.path.name]


def test_old_files_never_join_a_patient_who_was_added_since(database, home):
    database.add_patient(Patient("1"))
    leave(home, "myotest", "1")
    assert listed() == [("1", "", 0), ("1 (2)", "", 1)]


def test_a_result_of_a_simulated_recording_is_marked_as_it_comes_in(database, home):
    (home / "recordings").mkdir(parents=True)
    shutil.copy(SAMPLES / "recording-1.emg", home / "recordings" / "a.emg")
    leave(home, "survey", "1", source="a.emg")
    take_in(database)
    assert filed("1")[0].simulated


def test_an_unreadable_file_is_named_and_left(home):
    bad = leave(home, "myotest", "1")
    bad.write_text(bad.read_text()[:-9])
    leave(home, "score", "1")
    said = run("patients", "--json")
    assert (said.json["patients"][0]["results"], bad.name in said.err, bad.exists()) == (
        1,
        True,
        True,
    )


@forks
@beside_threads
def test_a_kill_at_any_moment_of_taking_in_loses_nothing(database, home, monkeypatch):
    monkeypatch.setattr("emgbench.records.earlier_releases._BATCH", 4)
    leave_whole_file(home, "1", "A name")
    for moment in itertools.count(0, 2):
        was_killed = is_killed_at(moment, lambda: take_in(database))
        assert listed() == [("1", "A name", 8)]
        database.path.unlink()
        if not was_killed:
            break
    assert moment > 50


def leave_two_patients(database, home, tmp_path):
    for identifier, name in [("Zq-77", "Xylander"), ("Other", "Kept")]:
        leave_whole_file(home, identifier, name)
    take_in(database)
    patient = database.patient_called("Zq-77")
    for number in range(30):  # Enough to split the database's pages.
        database.add(patient, Note(f"Xylander {'is well. ' * 9 * number}"))
        database.add(database.patient_called("Other"), result("score"))
    database.remove(patient, database.add(patient, Note("Xylander, removed")).identity)
    (tmp_path / "Xylander.txt").write_text("1\n2\n3\n")
    attach(database, patient, tmp_path / "Xylander.txt")
    leave(home, "myotest", "zq-77")  # By a copy of the earlier release that is still running.
    cut = leave(home, "dials", "Zq-77")
    cut.write_text(cut.read_text()[:-9])
    (home / "patients" / ".0123456789ab.part").write_text('{"name": "Xylander')
    log.error("Cannot write /somewhere/Fitting Zq-77.pdf: it is read-only.")
    log.error("An error of nobody's.")
    return patient


def assert_only_the_other_is_left(home):
    assert traces_in(home, "Zq-77", "zq-77", "Xylander") == []
    assert listed() == [("Other", "Kept", 38)]
    assert (len(traces_in(home, "# Other")), traces_in(home, "nobody's")) == (2, ["emgbench.log"])


def test_nothing_of_a_deleted_patient_remains(database, home, tmp_path):
    assert delete_patient(database, leave_two_patients(database, home, tmp_path)) == []
    assert_only_the_other_is_left(home)


@forks
@beside_threads
def test_a_deletion_that_is_killed_has_not_begun_or_is_finished_at_the_next_start(
    database, home, tmp_path
):
    patient = leave_two_patients(database, home, tmp_path)
    take_in(database)
    before, outcomes = listed(), set()
    shutil.copytree(home, tmp_path / "before")
    for moment in itertools.count(0, 3):
        was_killed = is_killed_at(moment, lambda: delete_patient(database, patient))
        tidy(database)
        outcomes.add(is_whole := listed() == before)
        if not is_whole:
            assert_only_the_other_is_left(home)
        if not was_killed:
            break
        shutil.rmtree(home)
        shutil.copytree(tmp_path / "before", home)
    assert outcomes == {True, False}
