"""A backup is one ZIP archive of every file's export. Restoring it only ever adds."""

import itertools
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import msgspec
from msgspec.structs import replace

from emgbench.errors import BadInputError
from emgbench.records.clinic import Clinic, load_clinic, save_clinic
from emgbench.records.database import Database
from emgbench.records.earlier_releases import take_in
from emgbench.records.merge import Merge
from emgbench.records.patients import BUILT_IN
from emgbench.records.recordings import adopt_orphans
from emgbench.records.salvage import is_damaged, salvage, set_aside
from emgbench.records.transfer import (
    INDEX,
    Export,
    read_export,
    read_member,
    reading_archive,
    write_export,
    writing_archive,
)
from emgbench.storage.dates import now
from emgbench.storage.documents import Format

BACKUP_FILES = {"emgbench backup": ["zip"]}
_CONTENTS = "backup.json"
_RESULTS_A_PART = 200  # So that the bench's many checks stay within a document's limits.


class _Contents(msgspec.Struct):
    parts: list[str]
    """The archive's member names, in the order in which to restore them: oldest first."""
    clinic: Clinic = Clinic()
    date: str = msgspec.field(default_factory=now)


BACKUP = Format("backup", 1, _Contents)


@dataclass
class Outcome:
    patients: int = 0
    results: int = 0
    remarks: list[str] = field(default_factory=list)


def back_up(
    database: Database, path: Path, progress: Callable[[float], object] = lambda _: None
) -> Outcome:
    people = [each.patient for each in database.search()]
    outcome, parts, missing = Outcome(len(people)), list[str](), []
    with writing_archive(path) as archive:
        for done, owner in enumerate(owners := [*people, *BUILT_IN]):
            progress(done / len(owners))
            for skip in itertools.count(0, _RESULTS_A_PART):
                entries = database.file(owner).all_entries(_RESULTS_A_PART, skip)
                parts.append(f"files/{len(parts)}.json")
                missing += write_export(archive, parts[-1], Export(owner, entries))
                outcome.results += len(entries)
                if len(entries) < _RESULTS_A_PART:
                    break
        contents = BACKUP.to_document(_Contents(parts[::-1], load_clinic()))
        archive.writestr(_CONTENTS, json.dumps(contents))
    outcome.remarks = [f"The recording {name} is missing, and is not in it." for name in missing]
    if is_damaged(database):
        outcome.remarks.insert(0, "The records are damaged, so some may be missing from it.")
    return outcome


def restore(
    database: Database, path: Path, progress: Callable[[float], object] = lambda _: None
) -> Outcome:
    """Add what is missing here, and count it. If that is cut short, restoring again finishes it."""
    outcome = Outcome()
    with reading_archive(path, "backup") as archive:
        if _CONTENTS not in archive.namelist():
            is_export = INDEX in archive.namelist()
            what = "one patient's file. Use Import" if is_export else "not an emgbench backup"
            raise BadInputError(f"{path.name} is {what}.")
        contents = BACKUP.from_document(read_member(archive, _CONTENTS), path.name)
        # Read every part first, so that nothing is added from a damaged backup.
        for done, part in enumerate(contents.parts):
            progress(done / len(contents.parts) / 2)
            read_export(archive, part, path.name)
        if damaged := set_aside(database) if is_damaged(database) else None:
            salvage(damaged, database, keeps_ownerless=False)  # First: it is later than the backup.
            outcome.remarks.append(
                "The records were damaged. All that could be read was saved, and the old file is "
                f"kept as {damaged}."
            )
        for done, part in enumerate(contents.parts):
            progress(0.5 + done / len(contents.parts) / 2)
            _restore_part(database, archive, read_export(archive, part, path.name), outcome)
    if damaged:
        salvage(damaged, database, keeps_ownerless=True)
    take_in(database)  # First, or the earlier release's recordings would seem to be nobody's.
    if adopted := adopt_orphans(database):
        outcome.remarks.append(f"Recordings that no file lists have gone to No patient: {adopted}.")
    if contents.clinic != Clinic() and load_clinic() == Clinic():
        save_clinic(contents.clinic)
    return outcome


def _restore_part(
    database: Database, archive: zipfile.ZipFile, export: Export, outcome: Outcome
) -> None:
    owner = export.patient
    if not database.patient(owner.identity):
        outcome.patients += 1
        identifier = database.free_identifier(owner.identifier)
        if identifier != owner.identifier:
            outcome.remarks.append(
                f"Someone else here is {owner.identifier}, so that patient of the backup is now "
                f"{identifier}."
            )
        owner = replace(owner, identifier=identifier)
    merged = Merge(database, archive, owner, is_restoring=True).run(export.entries)
    outcome.results += merged.added
    if merged.left_with:
        outcome.remarks.append(
            f"Some results that the backup has under {merged.patient.identifier} are in the file "
            f"of {', '.join(sorted(merged.left_with))} here. If that is wrong, move them."
        )
    if merged.earlier_notes:
        outcome.remarks.append(
            f"Notes of {merged.patient.identifier} have been rewritten since. Undo, in their file, "
            "brings the earlier text back."
        )
