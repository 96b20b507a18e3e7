"""A damaged database: finding out, setting it aside, and saving every row that is readable."""

import itertools
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from emgbench.errors import BadInputError
from emgbench.records.connection import DamagedRecordsError
from emgbench.records.database import Database
from emgbench.records.kinds import FORMAT_OF_KIND
from emgbench.records.patient_file import Entry
from emgbench.records.patients import PATIENT, UNFILED
from emgbench.storage.disk import cause_of, exists

DAMAGED_NAME = "records-damaged-{}.sqlite3"
_GARBLED = (KeyError, TypeError, ValueError, sqlite3.IntegrityError)
_LONGEST_GAP = 50_000  # In row numbers. Deletions and lost pages leave gaps.


def is_damaged(database: Database) -> bool:
    try:
        with database.plain() as sql:
            return sql.execute("PRAGMA quick_check").fetchall() != [("ok",)]
    except DamagedRecordsError:
        return True


def set_aside(database: Database) -> Path:
    names = (database.path.with_name(DAMAGED_NAME.format(n)) for n in itertools.count(1))
    try:
        return database.path.rename(next(name for name in names if not exists(name)))
    except OSError as error:
        raise BadInputError(f"Cannot set {database.path} aside: {cause_of(error)}.") from error


def salvage(damaged: Path, database: Database, *, keeps_ownerless: bool) -> None:
    """Copy what `database` lacks. A result whose patient is lost goes to No patient, or waits."""
    with closing(sqlite3.connect(damaged)) as old, database.transaction(writes=True):
        for (body,) in _rows(old, "SELECT body FROM patients WHERE rowid = ?"):
            with suppress(*_GARBLED):
                patient = PATIENT.decode(body, "A patient")
                if not database.patient(patient.identity):
                    identifier = database.free_identifier(patient.identifier)
                    database.add_patient(replace(patient, identifier=identifier))
        query = (
            "SELECT identity, patient, kind, order_s, edits, removed_s, body "
            "FROM results JOIN bodies ON result = number WHERE number = ?"
        )
        for identity, whose, kind, order_s, edits, removed_s, body in _rows(old, query):
            owner = database.patient(whose) or (UNFILED if keeps_ownerless else None)
            if owner and not database.place_of(identity):
                with suppress(*_GARBLED):
                    result = FORMAT_OF_KIND[kind].decode(body, "A result")
                    database.insert(owner, Entry(identity, result, float(order_s), str(edits)))
                    if removed_s:
                        database.remove(owner, identity)


def _rows(old: sqlite3.Connection, query: str) -> Iterator[Any]:
    """One at a time by number, because a scan ends at the first damaged page."""
    number = last = 0
    while (number := number + 1) < last + _LONGEST_GAP:
        with suppress(sqlite3.DatabaseError):
            if row := old.execute(query, (number,)).fetchone():
                last = number
                yield row
