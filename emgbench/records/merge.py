"""Adding an archive's results to a file, without doubling any or losing either side's work."""

import dataclasses
import shutil
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from emgbench.records import leftovers
from emgbench.records.attachments import Attachment, new_folder
from emgbench.records.database import Database
from emgbench.records.earlier_releases import with_true_provenance
from emgbench.records.kinds import FORMAT_OF_TYPE, Result
from emgbench.records.notes import Note
from emgbench.records.patient_file import Entry
from emgbench.records.patients import Patient, new_identity
from emgbench.records.recordings import is_folder_in_use
from emgbench.storage.disk import exists, replacing


@dataclass
class Merged:
    patient: Patient
    added: int = 0
    """Counting those that were brought up to date, or put back."""
    left_with: set[str] = field(default_factory=set)
    """The identifiers of other patients here who hold some of the archive's results."""
    earlier_notes: int = 0


@dataclass
class Merge:
    database: Database
    archive: zipfile.ZipFile
    into: Patient
    """A patient here, or one to add."""
    is_copy: bool = False
    """The archive's patient is here already, and the user has said that this is another person."""
    is_restoring: bool = False
    """Then removed results come back, and a note's earlier text is kept for Undo."""

    def __post_init__(self) -> None:
        self._file = self.database.file(self.into)
        self._completed = 0
        self._new: list[Entry[Result]] = []
        self._later: list[Entry[Result]] = []
        self._earlier_notes: list[Entry[Result]] = []
        self._removed: list[str] = []
        self._new_folders: list[Path] = []
        self._left_with: set[str] = set()

    def run(self, entries: list[Entry[Result]]) -> Merged:
        """All or nothing: the recordings are unpacked first, and one transaction files the rest."""
        try:
            for entry in entries:
                self._sort(entry)
            owner = self._commit()
        finally:
            if self._new_folders:
                leftovers.sweep(self.database)
        added = len(self._new) + len(self._later) + len(self._removed) + self._completed
        return Merged(owner, added, self._left_with, len(self._earlier_notes))

    def _sort(self, entry: Entry[Result]) -> None:
        place = None if self.is_copy else self.database.place_of(entry.identity)
        if twin := self._twin_of(entry.result):
            self._completed += self._unpack(entry.result, twin.result)
            own = self.database.place_of(twin.identity)
            is_itself = place is None or twin.identity == entry.identity
            if self.is_restoring and is_itself and own and own.is_removed:
                self._removed.append(twin.identity)
        elif self.database.was_moved_from(self.into, entry):
            return
        elif place is None:
            self._add(entry)
        elif place.owner != self.into.identity:
            if holder := self.database.patient(place.owner):
                self._left_with.add(holder.identifier)
        elif place.edits.startswith(entry.edits):
            # It is an earlier state of the result that is here.
            if self.is_restoring and self._is_rewritten(entry):
                self._earlier_notes.append(entry)
        elif entry.edits.startswith(place.edits) and not place.is_removed:
            self._later.append(entry)
        else:
            self._add(entry)  # It was edited on both computers, so both states are kept.

    def _twin_of(self, result: Result) -> Entry[Result] | None:
        candidates = self._file.dated(type(result), result.date)
        return next((e for e in candidates if _substance(e.result) == _substance(result)), None)

    def _is_rewritten(self, entry: Entry[Result]) -> bool:
        """Whether it is a note whose text is no longer all there."""
        note = entry.result
        notes = self._file.dated(Note, note.date)
        return isinstance(note, Note) and not any(note.text in each.result.text for each in notes)

    def _add(self, entry: Entry[Result]) -> None:
        result = entry.result
        if isinstance(result, Attachment):
            # A folder that outlived a lost database is taken over, so that no copy is left behind.
            if not exists(result.path.parent) or is_folder_in_use(
                self.database, result.path.parent
            ):
                result = replace(result, folder=new_folder())
                self._new_folders.append(result.path.parent)
                leftovers.discard(self.database, [result.path.parent])
            self._unpack(entry.result, result)
        self._new.append(dataclasses.replace(entry, result=with_true_provenance(result)))

    def _commit(self) -> Patient:
        database = self.database
        with database.transaction(writes=True):
            leftovers.retain(database, self._new_folders)
            owner = database.patient(self.into.identity) or database.add_patient(self.into)
            for entry in self._new:
                is_free = entry.identity and not database.place_of(entry.identity)
                identity = entry.identity if is_free else new_identity()
                database.insert(owner, dataclasses.replace(entry, identity=identity))
            for entry in self._later:
                database.revise(owner, entry.identity, entry.result, entry.edits)
            for entry in self._earlier_notes:
                database.insert(
                    owner, dataclasses.replace(entry, identity=(identity := new_identity()))
                )
                database.remove(owner, identity)
            for identity in self._removed:
                database.put_back(identity)
        return owner

    def _unpack(self, packed: Result, here: Result) -> bool:
        """Extract a recording's files where the copy here is missing, or was exported half made."""
        if not (isinstance(packed, Attachment) and isinstance(here, Attachment)):
            return False
        has_written = False
        for path in here.paths:
            member, size = (
                f"{packed.folder}/{path.name}",
                path.stat().st_size if exists(path) else -1,
            )
            if member in self.archive.namelist() and self.archive.getinfo(member).file_size > size:
                with (
                    replacing(path, make_folder=True) as scratch,
                    self.archive.open(member) as source,
                    scratch.open("wb") as copy,
                ):
                    shutil.copyfileobj(source, copy)
                has_written = True
        return has_written


def _substance(result: Result) -> dict[str, Any]:
    """A result without its owner, folder and simulated mark, for recognising duplicates."""
    document = FORMAT_OF_TYPE[type(result)].to_document(result)
    for holder in (document, document.get("label", {})):
        for key in ("patient", "folder", "simulated"):
            holder.pop(key, None)
    return document
