"""Taking in the folders of JSON files in which earlier releases kept patients and results.

The files stay where they are, and each batch is one transaction that also lists them as taken. So
a kill on the way loses nothing, and the next start goes on from there.
"""

import hashlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from emgbench.analysis.myotest import MYOTEST
from emgbench.checks.report import CHECK, Report
from emgbench.errors import BadInputError
from emgbench.recordings.emg import is_simulated_file, recordings_folder
from emgbench.recordings.sample import SAMPLE_NAME
from emgbench.records import attachments
from emgbench.records.attachments import ATTACHMENT, Attachment
from emgbench.records.database import Database
from emgbench.records.dials import DIAL_SETTING
from emgbench.records.kinds import Result, Written, named_owner
from emgbench.records.notes import Note
from emgbench.records.patient_file import Entry
from emgbench.records.patients import BENCH, PATIENT, UNFILED, Patient, key_of, tidied
from emgbench.records.scores import ATTEMPT, TARGET_ATTEMPT, TUNING
from emgbench.records.surveys import SURVEY, Survey
from emgbench.storage.dates import epoch_s
from emgbench.storage.disk import cause_of, exists
from emgbench.storage.documents import Format

FOLDERS: dict[str, Format[Any]] = {
    "patients": PATIENT,  # First, so that results find their patients.
    "surveys": SURVEY,
    "myotests": MYOTEST,
    "dials": DIAL_SETTING,
    "tunings": TUNING,
    "scores": ATTEMPT,
    "targets": TARGET_ATTEMPT,
    attachments.FOLDER: ATTACHMENT,
    "checks": CHECK,
}
_BATCH = 200


def take_in(database: Database, progress: Callable[[float], object] = lambda _: None) -> list[str]:
    """Import the files not yet in the database. Returns a sentence for each that was left out."""
    problems: list[str] = []
    names = [name for name in untaken(database, problems) if name.lower().endswith(".json")]
    for start in range(0, len(names), _BATCH):
        progress(start / len(names))
        batch = dict(_read(database, names[start : start + _BATCH], problems))
        if batch:
            with database.transaction(writes=True):
                for name, record in batch.items():
                    _take(database, name, record)
    return problems


def untaken(database: Database, problems: list[str]) -> list[str]:
    """The old folders' files that the database does not list. Patient cards come newest first."""
    with database.transaction() as sql:
        rows = sql.execute("SELECT path FROM earlier_files UNION ALL SELECT path FROM leftovers")
        known = {name for (name,) in rows}
    names = []
    for folder in FOLDERS:
        try:
            with os.scandir(database.path.parent / folder) as found:
                own = [f"{folder}/{each.name}" for each in found if each.is_file()]
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError as error:
            problems.append(f"Cannot open {error.filename}: {cause_of(error)}.")
            continue
        names += sorted((n for n in own if n not in known), reverse=folder == "patients")
    return names


def _read(
    database: Database, names: list[str], problems: list[str]
) -> Iterator[tuple[str, Patient | Result]]:
    for name in names:
        folder, _, file_name = name.partition("/")
        if file_name.startswith("._"):  # macOS leaves one of these beside each file that it copies.
            continue
        try:
            record = FOLDERS[folder].load(database.path.parent / name)
        except BadInputError as error:
            problems.append(f"A file in the folder '{folder}' was left out. {error}")
        else:
            yield name, record if isinstance(record, Patient) else with_true_provenance(record)


def with_true_provenance(result: Result) -> Result:
    """Mark a result from a simulated recording as simulated, which earlier releases did not."""
    if isinstance(result, Report | Written) or result.simulated:
        return result
    if isinstance(result, Attachment):
        is_simulated = result.file_name == SAMPLE_NAME or is_simulated_file(result.path)
    else:
        names = getattr(result, "source", "").split(", ")
        own = [name for name in names if name.endswith(".emg") and Path(name).name == name]
        is_simulated = SAMPLE_NAME in names or any(
            is_simulated_file(recordings_folder() / name) for name in own
        )
    return replace(result, simulated=is_simulated)


def _take(database: Database, name: str, record: Patient | Result) -> None:
    with database.transaction(writes=True) as sql:
        is_known = sql.execute(
            "SELECT 1 FROM earlier_files WHERE path = :name "
            "UNION ALL SELECT 1 FROM leftovers WHERE path = :name",
            {"name": name},
        ).fetchone()
        # Another copy has just taken it in, or deleted it.
        if is_known or not exists(database.path.parent / name):
            return
        card = record if isinstance(record, Patient) else _card_for(record)
        identity = _identity_of(name, record)
        if place := database.place_of(identity):  # A restore has already added this result.
            owner, number = place.owner, place.number
        else:
            nobody = BENCH if isinstance(record, Report) else UNFILED
            patient = _owner_of(database, card, identity) if key_of(card.identifier) else nobody
            owner, number = patient.identity, None
            if not isinstance(record, Patient):
                number = database.insert(patient, Entry(identity, record, epoch_s(record.date)))
        sql.execute(
            "INSERT INTO earlier_files VALUES (?, ?, ?, ?, ?)",
            (name, owner, number, _spelling(card), key_of(card.identifier)),
        )


def _identity_of(name: str, record: Patient | Result) -> str:
    """An identity derived from the file alone, so that taking it in twice makes no duplicate."""
    whose = record.title if isinstance(record, Patient) else named_owner(record)
    return hashlib.sha256(f"{name}\n{record.date}\n{whose}".encode(errors="replace")).hexdigest()[
        :32
    ]


def _card_for(result: Result) -> Patient:
    limb = result.limb if isinstance(result, Survey) else None
    return Patient(named_owner(result), limb=limb, date=result.date)


def _spelling(card: Patient) -> str:
    return card.identifier.strip().lower()


def _owner_of(database: Database, card: Patient, identity: str) -> Patient:
    """Find or add the card's patient, matching only patients from the old folders.

    A patient who was added since may have the same identifier and be someone else.
    """
    key, spelling = key_of(card.identifier), _spelling(card)
    with database.transaction() as sql:
        query = "SELECT patient FROM earlier_files WHERE key = ?"
        exact = sql.execute(f"{query} AND spelling = ?", (key, spelling)).fetchone()
        row = exact or sql.execute(query, (key,)).fetchone()
    if restored := database.patient(identity):
        return restored
    known = database.patient(row[0]) if row else None
    if known is None or (not exact and known.has_other_name_than(card)):
        identifier = database.free_identifier(tidied(card.identifier))
        return database.add_patient(replace(card, identifier=identifier, identity=identity))
    if known.has_other_name_than(card):
        text = (
            f"The identifier {card.identifier} was also given to {card.name}, so some of the "
            "results in this file may be theirs."
        )
        database.insert(known, Entry(identity, Note(text, date=card.date), epoch_s(card.date)))
    completed = replace(known, name=known.name or card.name, limb=known.limb or card.limb)
    if completed != known:
        database.edit_patient(completed)
    return completed
