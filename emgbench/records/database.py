"""Patients and their results. Each change is one transaction."""

import itertools
import secrets
import sqlite3
import time
from dataclasses import dataclass

from msgspec.structs import replace

from emgbench.checks.report import Report
from emgbench.errors import BadInputError
from emgbench.records.connection import Connections
from emgbench.records.kinds import (
    FORMAT_OF_TYPE,
    R,
    Result,
    check_may_file,
    is_simulated,
    with_named_owner,
)
from emgbench.records.patient_file import ALL, Entry, PatientFile
from emgbench.records.patients import PATIENT, Patient, key_of, new_identity, searchable
from emgbench.storage.dates import epoch_s
from emgbench.storage.log import forget_in_log

_LATER_S = 0.001


class GoneError(BadInputError):
    """The patient or the result is no longer there, so trying again cannot help."""


@dataclass(frozen=True)
class Listing:
    patient: Patient
    last_day: str
    """The day of the patient's latest result, or empty if there is none."""


@dataclass(frozen=True)
class Place:
    """A stored result's row number, owner, edits and removal state."""

    number: int
    owner: str
    """The identity of the patient who owns the result."""
    edits: str
    is_removed: bool


class Database(Connections):
    def file(self, patient: Patient) -> PatientFile:
        return PatientFile(self, patient)

    def patient(self, identity: str) -> Patient | None:
        return self._patient_where("identity", identity)

    def patient_called(self, identifier: str) -> Patient | None:
        return self._patient_where("key", key_of(identifier))

    def search(self, typed: str = "", most: int = ALL) -> list[Listing]:
        """Patients whose identifier or name has every word: an exact match, then newest first."""
        words = searchable(typed).replace(",", " ").split()[:10]
        with self.transaction() as sql:
            rows = sql.execute(
                "SELECT body, (SELECT date FROM results WHERE patient = found.identity "
                "AND removed_s IS NULL ORDER BY order_s DESC LIMIT 1) FROM ("
                "SELECT identity, body, seen_s, key = ? AS is_exact FROM patients "
                f"WHERE key IS NOT NULL {'AND instr(searchable, ?) ' * len(words)}"
                "ORDER BY is_exact DESC, seen_s DESC LIMIT ?"
                ") AS found ORDER BY is_exact DESC, seen_s DESC",
                (key_of(typed), *words, most),
            ).fetchall()
        return [
            Listing(PATIENT.decode(body, "A patient"), (date or "")[:10]) for body, date in rows
        ]

    def was_moved_from(self, patient: Patient, entry: Entry[R]) -> bool:
        with self.transaction() as sql:
            row = sql.execute(
                "SELECT 1 FROM moved_away "
                "WHERE patient = ? AND (result = ? OR (kind = ? AND date = ?))",
                (patient.identity, entry.identity, *_kind_and_date(entry.result)),
            ).fetchone()
        return row is not None

    def free_identifier(self, wanted: str) -> str:
        numbered = (f"{wanted} ({n})" for n in itertools.count(2))
        return next(e for e in itertools.chain([wanted], numbered) if not self.patient_called(e))

    def add_patient(self, patient: Patient) -> Patient:
        patient = replace(patient, identity=patient.identity or new_identity())
        with self.transaction(writes=True) as sql:
            sql.execute(
                "INSERT INTO patients (key, searchable, body, identity, seen_s) "
                "VALUES (?, ?, ?, ?, ?)",
                (*self._patient_row(patient), epoch_s(patient.date)),
            )
        return patient

    def edit_patient(self, patient: Patient) -> None:
        with self.transaction(writes=True) as sql:
            before = self._require(patient)
            sql.execute(
                "UPDATE patients SET key = ?, searchable = ?, body = ? WHERE identity = ?",
                self._patient_row(patient),
            )
        # A later deletion would not know the former spellings.
        forget_in_log(list({before.identifier, before.name} - {patient.identifier, patient.name}))

    def add(self, owner: Patient, result: R) -> Entry[R]:
        """File a new result as the owner's latest, even if the clock has been set back."""
        check_may_file(owner, result)
        with self.transaction(writes=True) as sql:
            (last_s,) = sql.execute(
                "SELECT max(order_s) FROM results WHERE patient = ?", (owner.identity,)
            ).fetchone()
            entry = Entry(new_identity(), result, max(time.time(), (last_s or 0.0) + _LATER_S))
            self.insert(owner, entry)
        return entry

    def insert(self, owner: Patient, entry: Entry[R]) -> int:
        """Store an existing entry. Unlike `add`, it lets a simulated one into a real file."""
        result, format_ = entry.result, FORMAT_OF_TYPE[type(entry.result)]
        with self.transaction(writes=True) as sql:
            self._require(owner)
            number = sql.execute(
                "INSERT INTO results VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)",
                (
                    entry.identity, owner.identity, format_.kind, format_.version, result.date,
                    entry.order_s, entry.edits, is_simulated(result), _serial_of(result),
                ),
            ).lastrowid  # fmt: skip
            sql.execute("INSERT INTO bodies VALUES (?, ?)", (number, _body_of(result)))
            _mark_seen(sql, owner, entry.order_s)
        assert number is not None
        return number

    def revise(self, owner: Patient, identity: str, result: Result, edits: str = "") -> None:
        """Replace a stored result with an updated one. `edits` are given if made elsewhere."""
        with self.transaction(writes=True) as sql:
            number = self._number_of(owner, identity)
            (was_simulated,) = sql.execute(
                "SELECT simulated FROM results WHERE number = ?", (number,)
            ).fetchone()
            if was_simulated != is_simulated(result):
                raise BadInputError("A result cannot change between simulated and real.")
            sql.execute(
                "UPDATE results SET edits = coalesce(?, edits || ?), date = ?, serial = ? "
                "WHERE number = ?",
                (edits or None, secrets.token_hex(3), result.date, _serial_of(result), number),
            )
            sql.execute("UPDATE bodies SET body = ? WHERE result = ?", (_body_of(result), number))

    def move(self, owner: Patient, entry: Entry[R], to: Patient) -> None:
        check_may_file(to, entry.result)
        with self.transaction(writes=True) as sql:
            self._require(to)
            number = self._number_of(owner, entry.identity)
            sql.execute("UPDATE results SET patient = ? WHERE number = ?", (to.identity, number))
            sql.execute(
                "DELETE FROM moved_away WHERE patient = ? AND result = ?",
                (to.identity, entry.identity),
            )
            sql.execute(
                "INSERT OR REPLACE INTO moved_away VALUES (?, ?, ?, ?)",
                (owner.identity, entry.identity, *_kind_and_date(entry.result)),
            )
            # Discard the earlier release's file of this result, which names the wrong patient.
            sql.execute("DELETE FROM earlier_files WHERE result = ?", (number,))
            _mark_seen(sql, to, entry.order_s)

    def remove(self, owner: Patient, identity: str) -> None:
        """Mark a result as removed. It can be put back until `deletion.tidy` purges it."""
        with self.transaction(writes=True) as sql:
            sql.execute(
                "UPDATE results SET removed_s = ? WHERE number = ?",
                (time.time(), self._number_of(owner, identity)),
            )

    def put_back(self, identity: str) -> None:
        with self.transaction(writes=True) as sql:
            done = sql.execute(
                "UPDATE results SET removed_s = NULL WHERE identity = ?", (identity,)
            )
            if not done.rowcount:
                raise GoneError("That result has been deleted for good.")

    def last_removed(self, owner: Patient) -> str | None:
        with self.transaction() as sql:
            row = sql.execute(
                "SELECT identity FROM results WHERE patient = ? AND removed_s IS NOT NULL "
                "ORDER BY removed_s DESC LIMIT 1",
                (owner.identity,),
            ).fetchone()
        return row[0] if row else None

    def place_of(self, identity: str) -> Place | None:
        with self.transaction() as sql:
            row = sql.execute(
                "SELECT number, patient, edits, removed_s IS NOT NULL FROM results "
                "WHERE identity = ?",
                (identity,),
            ).fetchone()
        return Place(*row) if row else None

    def _patient_where(self, column: str, value: str) -> Patient | None:
        with self.transaction() as sql:
            row = sql.execute(f"SELECT body FROM patients WHERE {column} = ?", (value,)).fetchone()
        return PATIENT.decode(row[0], "A patient") if row else None

    def _patient_row(self, patient: Patient) -> tuple[str, str, bytes, str]:
        if not patient.is_person:
            raise BadInputError(f"{patient.identifier} is built in, and cannot be changed.")
        if not (key := key_of(patient.identifier)):
            raise BadInputError("Type an identifier.")
        other = self.patient_called(patient.identifier)
        if other and other.identity != patient.identity:
            raise BadInputError(f"{other.title} has that identifier already. Choose another.")
        return key, searchable(patient.title), PATIENT.encode(patient), patient.identity

    def _require(self, patient: Patient) -> Patient:
        if not (stored := self.patient(patient.identity)):
            raise GoneError("That patient has been deleted, so nothing was saved.")
        return stored

    def _number_of(self, owner: Patient, identity: str) -> int:
        self._require(owner)
        place = self.place_of(identity)
        if not place or place.owner != owner.identity or place.is_removed:
            raise GoneError(
                "That result has been moved or removed in another window, so it was not changed."
            )
        return place.number


def _mark_seen(sql: sqlite3.Connection, patient: Patient, time_s: float) -> None:
    sql.execute(
        "UPDATE patients SET seen_s = max(seen_s, ?) WHERE identity = ?", (time_s, patient.identity)
    )


def _kind_and_date(result: Result) -> tuple[str, str]:
    return FORMAT_OF_TYPE[type(result)].kind, result.date


def _serial_of(result: Result) -> str:
    return searchable(result.label.serial_number) if isinstance(result, Report) else ""


def _body_of(result: Result) -> bytes:
    """Encode a result without the identifier, which may change. Raises if it would not decode."""
    format_ = FORMAT_OF_TYPE[type(result)]
    body = format_.encode(with_named_owner(result, ""))
    format_.decode(body, f"This {format_.kind}")
    return body
