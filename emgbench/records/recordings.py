"""Putting a recording into a patient's file: a copy of one, or one that is about to be made."""

import shutil
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from emgbench.errors import BadInputError
from emgbench.recordings.readers import files_of, read_recording
from emgbench.recordings.recording import MOST_BYTES
from emgbench.records import leftovers
from emgbench.records.attachments import FOLDER, Attachment, new_folder, portable_name
from emgbench.records.database import Database
from emgbench.records.earlier_releases import with_true_provenance
from emgbench.records.kinds import check_provenance
from emgbench.records.patients import UNFILED, Patient
from emgbench.storage.disk import check_readable, exists, replacing


def attach(database: Database, owner: Patient, source: Path) -> None:
    """Copy a recording and its companion files into a patient's file, so the original may move."""
    check_readable(source, MOST_BYTES)
    sources, simulated = files_of(source), _is_simulated(source)
    check_provenance(owner, simulated=simulated, what=source.name)
    name, *companions = (portable_name(each.name) for each in sources)
    attachment = Attachment(new_folder(), name, companions=tuple(companions), simulated=simulated)
    folder = attachment.path.parent
    leftovers.discard(database, [folder])
    try:
        for original, path in zip(sources, attachment.paths, strict=True):
            with replacing(path, make_folder=True) as scratch:
                shutil.copyfile(original, scratch)
        with database.transaction(writes=True):
            leftovers.retain(database, [folder])
            database.add(owner, attachment)
    finally:
        leftovers.sweep(database)


def _is_simulated(path: Path) -> bool:
    try:
        return read_recording(path).is_simulated
    # An unreadable format is kept too. It is not ours, so not our simulation.
    except BadInputError:
        return False


@dataclass(frozen=True)
class LiveRecording:
    """A recording in progress. It is filed before its first sample, so a crash cannot mislay it."""

    database: Database
    identity: str
    path: Path

    @classmethod
    def begin(
        cls, database: Database, owner: Patient, sensors: tuple[int, ...] = ()
    ) -> "LiveRecording":
        inputs = tuple(sensor + 1 for sensor in sensors)
        attachment = Attachment(new_folder(), recording_name(), sensors=inputs)
        return cls(database, database.add(owner, attachment).identity, attachment.path)

    def end(self) -> Patient | None:
        """Return the recording's owner. With no samples or no patient, discard it and give None."""
        with self.database.transaction(writes=True) as sql:
            if not exists(self.path):
                sql.execute("DELETE FROM results WHERE identity = ?", (self.identity,))
            if place := self.database.place_of(self.identity):
                return self.database.patient(place.owner)
            leftovers.discard(self.database, [self.path.parent])
        leftovers.sweep(self.database)
        return None


def recording_name() -> str:
    return f"{datetime.now().astimezone().strftime('%Y-%m-%d %H.%M.%S.%f')[:-4]}.emg"


def is_folder_in_use(database: Database, folder: Path) -> bool:
    """Whether a result names this folder of recordings, or it is waiting to be deleted."""
    with database.transaction() as sql:
        query = (
            "SELECT 1 FROM leftovers WHERE path = ? UNION ALL SELECT 1 FROM results JOIN bodies "
            "ON result = number WHERE kind = 'attachment' AND instr(body, ?)"
        )
        values = leftovers.stored_name(database, folder), folder.name.encode()
        return sql.execute(query, values).fetchone() is not None


def adopt_orphans(database: Database) -> int:
    """File the recordings that outlived a lost database under No patient. Returns their count."""
    adopted = 0
    for folder in sorted((database.path.parent / FOLDER).glob("[0-9a-f]" * 16)):
        paths = [p for p in sorted(folder.glob("*")) if p.name == portable_name(p.name)]
        with database.transaction(writes=True):
            if paths and not is_folder_in_use(database, folder):
                name, *companions = (path.name for path in paths)
                found = Attachment(folder.name, name, companions=tuple(companions))
                database.add(UNFILED, with_true_provenance(found))
                adopted += 1
    return adopted
