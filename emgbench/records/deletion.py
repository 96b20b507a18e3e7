"""Deleting for good: a patient with every trace of them, and results that were removed long ago."""

import filecmp
import json
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from emgbench.errors import BadInputError
from emgbench.recordings.emg import recordings_folder
from emgbench.records import attachments, leftovers
from emgbench.records.attachments import ATTACHMENT, Attachment
from emgbench.records.database import Database
from emgbench.records.earlier_releases import take_in, untaken
from emgbench.records.patients import Patient, key_of
from emgbench.records.salvage import DAMAGED_NAME
from emgbench.storage.log import forget_in_log

KEPT_AFTER_REMOVAL_DAYS = 30
_MOST_SCANNED_BYTES = 20_000_000


def delete_patient(database: Database, patient: Patient) -> list[str]:
    """Delete a patient, or empty a built-in file. Returns a sentence for each thing left behind."""
    take_in(database)  # A copy of an earlier release may have saved more since the start.
    strays = list(_strays(database, patient))
    with database.transaction(writes=True) as sql:
        recordings = _discard_recordings(database, "patient = ?", patient.identity)
        leftovers.discard(database, [*strays, *_originals_of(recordings)])
        sql.execute("DELETE FROM results WHERE patient = ?", (patient.identity,))
        if patient.is_person:
            sql.execute("DELETE FROM patients WHERE identity = ?", (patient.identity,))
        sql.execute("INSERT OR IGNORE INTO chores VALUES ('vacuum')")
        logs = forget_in_log([*patient.personal_words, *(each.file_name for each in recordings)])
        leftovers.discard(database, logs)  # A log that cannot be rewritten goes whole.
    damaged = sorted(database.path.parent.glob(DAMAGED_NAME.format("*")))
    kept = [f"{path} was set aside as damaged, and may still hold them." for path in damaged]
    return _finish(database) + kept


def tidy(database: Database) -> list[str]:
    """Purge old removals, and finish a deletion that was cut short."""
    before_s = time.time() - KEPT_AFTER_REMOVAL_DAYS * 86_400
    with database.transaction() as sql:
        is_due = sql.execute("SELECT 1 FROM results WHERE removed_s < ?", (before_s,)).fetchone()
    if is_due:
        with database.transaction(writes=True) as sql:
            _discard_recordings(database, "removed_s < ?", before_s)
            sql.execute("DELETE FROM results WHERE removed_s < ?", (before_s,))
    return _finish(database)


def _finish(database: Database) -> list[str]:
    problems = leftovers.sweep(database)
    try:
        with database.plain() as sql:
            if sql.execute("SELECT 1 FROM chores WHERE name = 'vacuum'").fetchall():
                # Deleted rows are overwritten, but a page that was split may hold an old copy.
                sql.execute("VACUUM")
                sql.execute("DELETE FROM chores WHERE name = 'vacuum'")
    except BadInputError as error:
        problems.append(f"{error} The deletion will be finished at the next start.")
    return problems


def _discard_recordings(database: Database, where: str, value: object) -> list[Attachment]:
    with database.transaction(writes=True) as sql:
        rows = sql.execute(
            f"SELECT body FROM results JOIN bodies ON result = number WHERE kind = ? AND {where}",
            (ATTACHMENT.kind, value),
        )
        recordings = [ATTACHMENT.decode(body, "A stored attachment") for (body,) in rows]
        leftovers.discard(database, (each.path.parent for each in recordings))
    return recordings


def _originals_of(recordings: list[Attachment]) -> Iterator[Path]:
    """The files in My recordings from which these attachments were copied."""
    copies = [path for recording in recordings for path in recording.paths]
    for original in recordings_folder().glob("*") if copies else ():
        for copy in copies:
            with suppress(OSError):
                if filecmp.cmp(original, copy, shallow=False):
                    yield original


def _strays(database: Database, patient: Patient) -> Iterator[Path]:
    """Half-written files, and unreadable files of earlier releases that name this patient."""
    home = database.path.parent
    with database.transaction() as sql:
        rows = sql.execute("SELECT key FROM earlier_files WHERE patient = ?", (patient.identity,))
        keys = ({key for (key,) in rows} | {key_of(patient.identifier)}) - {""}
    for path in (home / name for name in untaken(database, [])):
        if path.suffix == ".part" or (patient.is_person and keys & _owners_named_in(path)):
            yield path
    yield from (path for path in (home / attachments.FOLDER).glob("*/.*.part") if _is_stale(path))


def _is_stale(path: Path) -> bool:
    """True for a scratch file over a minute old. A newer one may be in use by another copy."""
    try:
        return abs(time.time() - path.stat().st_mtime) > 60
    except OSError:
        return False


def _owners_named_in(path: Path) -> set[str]:
    keys = set()
    with suppress(OSError), path.open("rb") as file:
        text = file.read(_MOST_SCANNED_BYTES).decode(errors="replace")
        for quoted in re.findall(r'"patient"\s*:\s*("(?:[^"\\]|\\.)*")', text):
            with suppress(ValueError):
                keys.add(key_of(json.loads(quoted)))
    return keys
