"""A patient's file in a ZIP archive: an index of their results, and a folder for each recording."""

import hashlib
import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec.structs import replace

from emgbench.errors import BadInputError
from emgbench.recordings.metadata import damaged_as
from emgbench.records.attachments import Attachment
from emgbench.records.database import Database
from emgbench.records.kinds import (
    FORMAT_OF_KIND,
    FORMAT_OF_TYPE,
    Result,
    Written,
    check_provenance,
    is_simulated,
    named_owner,
)
from emgbench.records.merge import Merge, Merged
from emgbench.records.patient_file import Entry, PatientFile
from emgbench.records.patients import PATIENT, Identity, Patient, key_of
from emgbench.storage.dates import epoch_s
from emgbench.storage.disk import check_readable, exists, replacing
from emgbench.storage.documents import Format, parse_document
from emgbench.storage.ranges import Level

PATIENT_FILES = {"emgbench patient file": ["zip"]}
INDEX = "patient.json"
_MOST_BYTES, _MOST_INDEX_BYTES = 10**12, 64_000_000
_MOST_PACKING = 30


class _Standing(msgspec.Struct):
    identity: Identity
    order_s: Level
    edits: Annotated[str, msgspec.Meta(pattern=r"^[0-9a-f]*\Z")]


class _Index(msgspec.Struct):
    records: list[dict[str, Any]]
    """The patient, then their results."""
    standings: list[_Standing] | None = None
    """Each result's identity, filing order and edits. Version 1 has none."""


PATIENT_FILE = Format("patientfile", 2, _Index)


@dataclass(frozen=True)
class Export:
    """One patient and their results, as an archive holds them."""

    patient: Patient
    entries: list[Entry[Result]]


@dataclass(frozen=True)
class Match:
    """The patient on this computer whom an export may belong to."""

    patient: Patient | None
    is_certain: bool
    """If false, the user must say whether they are the same person."""


def export_patient(file: PatientFile, path: Path) -> list[str]:
    """Returns the names of the recordings that are missing, and so could not be included."""
    with writing_archive(path) as archive:
        return write_export(archive, INDEX, Export(file.patient, file.all_entries()))


def read_patient_file(path: Path) -> Export:
    with reading_archive(path, "patient") as archive:
        if INDEX not in archive.namelist():
            is_backup = "backup.json" in archive.namelist()
            what = "a backup. Use File ▸ Restore" if is_backup else "not an emgbench patient file"
            raise BadInputError(f"{path.name} is {what}.")
        export = read_export(archive, INDEX, path.name)
        if not (export.patient.is_person or export.patient.is_practice):
            raise ValueError("it is not the file of one patient")
        return export


def match_for(database: Database, patient: Patient) -> Match:
    """An identifier alone proves nothing: every clinic has a patient "1"."""
    if same := database.patient(patient.identity):
        return Match(same, not same.has_other_name_than(patient))
    namesake = database.patient_called(patient.identifier)
    return Match(namesake, namesake is None)


def import_patient(database: Database, path: Path, export: Export, into: Patient) -> Merged:
    """Import `into` an existing or a new patient."""
    theirs = export.patient.identity
    is_copy = into.identity != theirs and database.patient(theirs) is not None
    with reading_archive(path, "patient") as archive:
        return Merge(database, archive, into, is_copy=is_copy).run(export.entries)


@contextmanager
def writing_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", strict_timestamps=False) as archive,
    ):
        yield archive


@contextmanager
def reading_archive(path: Path, kind: str) -> Iterator[zipfile.ZipFile]:
    check_readable(path, _MOST_BYTES)
    with damaged_as(path.name, kind), zipfile.ZipFile(path) as archive:
        unpacked_bytes = sum(member.file_size for member in archive.infolist())
        if unpacked_bytes > 32_000_000 + _MOST_PACKING * path.stat().st_size:
            raise BadInputError(f"{path.name} unpacks to far more than any {kind} file does.")
        if damaged := archive.testzip():
            raise ValueError(f"{damaged} fails its check sum")
        yield archive


def read_member(archive: zipfile.ZipFile, member: str) -> object:
    if archive.getinfo(member).file_size > _MOST_INDEX_BYTES:
        raise ValueError(f"{member} is over {_MOST_INDEX_BYTES // 10**6} MB")
    return parse_document(archive.read(member).decode("utf-8-sig"))


def write_export(archive: zipfile.ZipFile, member: str, export: Export) -> list[str]:
    entries = export.entries[::-1]
    documents = [FORMAT_OF_TYPE[type(e.result)].to_document(e.result, coded=True) for e in entries]
    standings = [_Standing(each.identity, each.order_s, each.edits) for each in entries]
    index = _Index([PATIENT.to_document(export.patient), *documents], standings)
    archive.writestr(member, json.dumps(PATIENT_FILE.to_document(index)))
    recordings = [each.result for each in entries if isinstance(each.result, Attachment)]
    for recording in recordings:
        for path in filter(exists, recording.paths):
            archive.write(path, f"{recording.folder}/{path.name}")
    return [each.file_name for each in recordings if each.is_missing]


def read_export(archive: zipfile.ZipFile, member: str, name: str) -> Export:
    index = PATIENT_FILE.from_document(read_member(archive, member), name)
    card, *documents = index.records
    kinds = [str(each.get("kind")).removeprefix("emgbench ") for each in documents]
    if not set(kinds) <= FORMAT_OF_KIND.keys():
        raise BadInputError(f"{name} holds records from a newer emgbench. Update emgbench.")
    patient = PATIENT.from_document(card, name)
    results = [
        FORMAT_OF_KIND[kind].from_document(each, name)
        for kind, each in zip(kinds, documents, strict=True)
    ]
    # Version 1 compared identifiers by `casefold`. A built-in owner's results name nobody.
    owners = {key_of(named_owner(each)).casefold() for each in results} - {""}
    if not key_of(patient.identifier) or owners - {key_of(patient.identifier).casefold()}:
        raise ValueError("it is not the file of one patient")
    if patient.is_practice:
        for each in (each for each in results if not isinstance(each, Written)):
            check_provenance(patient, simulated=is_simulated(each), what=f"A result in {name}")
    standings = index.standings or [_Standing("", epoch_s(each.date), "") for each in results]
    entries = [
        Entry(standing.identity, result, standing.order_s, standing.edits)
        for standing, result in zip(standings, results, strict=True)
    ]
    # An old export has no identity. Its hash serves, so that a second import is recognised.
    identity = patient.identity or hashlib.sha256(archive.read(member)).hexdigest()[:32]
    return Export(replace(patient, identity=identity), entries)
