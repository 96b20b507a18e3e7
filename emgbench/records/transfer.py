"""A whole patient file as one ZIP archive, to take to another computer."""

import json
import shutil
import zipfile
from pathlib import Path
from typing import Any

import msgspec

from emgbench.errors import BadInputError
from emgbench.recordings.metadata import damaged_as
from emgbench.recordings.recording import MOST_BYTES, check_unpacked_size
from emgbench.records.patients import (
    ARCHIVES,
    Cabinet,
    KeptRecording,
    Patient,
    PatientFile,
    Record,
    owner_of,
)
from emgbench.storage.disk import check_readable, exists, replacing
from emgbench.storage.documents import Format, parse_document

PATIENT_FILES = {"emgbench patient file": ["zip"]}
_INDEX = "patient.json"


class _Index(msgspec.Struct):
    records: list[dict[str, Any]]


_EXPORT = Format("patientfile", 1, _Index)


def _member(recording: KeptRecording) -> str:
    return f"{recording.folder}/{recording.file_name}"


def export_patient(file: PatientFile, path: Path) -> None:
    records = [file.patient, *(r for r in file.records.values() if not isinstance(r, Patient))]
    index = _Index([ARCHIVES[type(record)].format.to_document(record) for record in records])
    if lost := [each.file_name for each in file.of(KeptRecording) if not exists(each.path)]:
        raise BadInputError(f"The recording {lost[0]} is missing, so the file is not whole.")
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", strict_timestamps=False) as zipped,
    ):
        zipped.writestr(_INDEX, json.dumps(_EXPORT.to_document(index)))
        for recording in file.of(KeptRecording):
            zipped.write(recording.path, _member(recording))


def import_patient(cabinet: Cabinet, path: Path) -> str:
    """Checks every record, then adds those that are new. Returns whose they are."""
    check_readable(path, MOST_BYTES)
    with damaged_as(path.name, "patient"), zipfile.ZipFile(path) as zipped:
        unpacked_bytes = sum(member.file_size for member in zipped.infolist())
        check_unpacked_size(path.name, path.stat().st_size, unpacked_bytes)
        if damaged := zipped.testzip():
            raise ValueError(f"{damaged} fails its check sum")
        card, records = _read(zipped, path.name)
        here = cabinet.file(card.patient)
        if here.patient.name and card.name and here.patient.name.casefold() != card.name.casefold():
            raise BadInputError(
                f"{card.patient} is the identifier of someone with another name on this computer, "
                "so nothing was imported."
            )
        new = [record for record in records if record not in here.records.values()]
        for recording in (record for record in new if isinstance(record, KeptRecording)):
            with (
                replacing(recording.path, make_folder=True) as scratch,
                zipped.open(_member(recording)) as source,
                scratch.open("wb") as copy,
            ):
                shutil.copyfileobj(source, copy)
    for record in [*([] if here.of(Patient) else [card]), *new]:
        cabinet.keep(record)
    return card.patient


def _read(zipped: zipfile.ZipFile, name: str) -> tuple[Patient, list[Record]]:
    if _INDEX not in zipped.namelist():
        raise BadInputError(f"{name} is not an emgbench patient file.")
    index = _EXPORT.from_document(parse_document(zipped.read(_INDEX).decode("utf-8-sig")), name)
    formats = {f"emgbench {each.format.kind}": each.format for each in ARCHIVES.values()}
    if any(each.get("kind") not in formats for each in index.records):
        raise BadInputError(f"{name} holds records from a newer emgbench. Update emgbench.")
    card, *records = (formats[each["kind"]].from_document(each, name) for each in index.records)
    owners = {owner_of(record).casefold() for record in (card, *records)}
    if not isinstance(card, Patient) or len(owners) > 1 or "" in owners:
        raise ValueError("it is not the file of one patient")
    for record in records:
        if isinstance(record, KeptRecording):
            zipped.getinfo(_member(record))
    return card, records
