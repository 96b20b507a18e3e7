"""The SQLite file: its tables, its transactions, and its errors in plain words."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from emgbench.errors import BadInputError
from emgbench.records.patients import BUILT_IN, PATIENT
from emgbench.storage.disk import cause_of, home_folder

VERSION = 1
_WAIT_FOR_A_LOCK_S = 20.0
_TABLES = (
    """CREATE TABLE patients (
        identity TEXT PRIMARY KEY,
        key TEXT UNIQUE,              -- of the identifier; NULL for the built-in owners
        searchable TEXT NOT NULL,
        seen_s REAL NOT NULL,         -- orders the list
        body BLOB NOT NULL
    )""",
    "CREATE INDEX patients_by_seen ON patients (seen_s)",
    """CREATE TABLE results (
        number INTEGER PRIMARY KEY,
        identity TEXT NOT NULL UNIQUE,
        patient TEXT NOT NULL REFERENCES patients ON DELETE CASCADE,
        kind TEXT NOT NULL,
        version INTEGER NOT NULL,     -- of that kind's format
        date TEXT NOT NULL,
        order_s REAL NOT NULL,        -- the clock, but never behind the patient's last result
        edits TEXT NOT NULL,          -- a random stamp for each edit, oldest first
        simulated INTEGER NOT NULL,
        serial TEXT NOT NULL,         -- a check's serial number, searchable
        removed_s REAL
    )""",
    "CREATE INDEX results_in_order ON results (patient, order_s)",
    "CREATE INDEX results_by_kind ON results (patient, kind, order_s)",
    "CREATE INDEX results_by_date ON results (patient, kind, date, order_s)",
    "CREATE INDEX attachments ON results (kind) WHERE kind = 'attachment'",
    "CREATE INDEX removed_results ON results (removed_s) WHERE removed_s IS NOT NULL",
    # Bodies have their own table, so that listing and counting results need not read them.
    """CREATE TABLE bodies (
        result INTEGER PRIMARY KEY REFERENCES results ON DELETE CASCADE,
        body BLOB NOT NULL
    )""",
    # Who a moved result belonged to, so that an older export does not put it back there.
    """CREATE TABLE moved_away (
        patient TEXT NOT NULL REFERENCES patients ON DELETE CASCADE,
        result TEXT NOT NULL,         -- its identity, which outlasts the result
        kind TEXT NOT NULL,           -- with the date, all that an old export knows it by
        date TEXT NOT NULL,
        PRIMARY KEY (patient, result)
    )""",
    # Files of earlier releases that have been taken in. Deleting a row deletes its file.
    """CREATE TABLE earlier_files (
        path TEXT PRIMARY KEY,
        patient TEXT NOT NULL REFERENCES patients ON DELETE CASCADE,
        result INTEGER REFERENCES results ON DELETE CASCADE,
        spelling TEXT NOT NULL,       -- the identifier in that file, in lower case
        key TEXT NOT NULL
    )""",
    "CREATE INDEX earlier_files_by_key ON earlier_files (key, spelling)",
    "CREATE INDEX earlier_files_by_patient ON earlier_files (patient)",
    "CREATE INDEX earlier_files_by_result ON earlier_files (result)",
    # Files and folders still to be deleted, so that a crash cannot leave them behind.
    "CREATE TABLE leftovers (path TEXT PRIMARY KEY)",
    """CREATE TRIGGER discard_earlier_file AFTER DELETE ON earlier_files
    BEGIN INSERT OR IGNORE INTO leftovers VALUES (old.path); END""",
    "CREATE TABLE chores (name TEXT PRIMARY KEY)",
)


class DamagedRecordsError(BadInputError):
    """The file is not a sound database, and only a backup can help."""


class Connections:
    """Opens the file for each transaction, so that no copy of the program ever holds it for long.

    A transaction that is begun inside another, on one thread, is part of it.
    """

    def __init__(self) -> None:
        self.path: Path = home_folder() / "records.sqlite3"
        self._open = threading.local()

    @property
    def damage_advice(self) -> str:
        return f"The records in {self.path} are damaged. Use File ▸ Restore with your last backup."

    @contextmanager
    def transaction(self, *, writes: bool = False) -> Iterator[sqlite3.Connection]:
        if outer := getattr(self._open, "sql", None):
            yield outer
            return
        with self.plain() as sql, sql:
            sql.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
            self._open.sql = sql
            try:
                yield sql
            finally:
                self._open.sql = None

    @contextmanager
    def plain(self) -> Iterator[sqlite3.Connection]:
        """A connection with no transaction begun, as VACUUM needs."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise BadInputError(f"Cannot make {self.path.parent}: {cause_of(error)}.") from error
        try:
            with closing(
                sqlite3.connect(self.path, _WAIT_FOR_A_LOCK_S, isolation_level=None)
            ) as sql:
                # No write-ahead log: it would keep copies of a deleted patient's rows.
                for pragma in ("foreign_keys = ON", "secure_delete = ON", "trusted_schema = OFF"):
                    sql.execute(f"PRAGMA {pragma}")
                if self._version(sql) < VERSION:
                    self._create(sql)
                yield sql
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from error

    def _version(self, sql: sqlite3.Connection) -> int:
        version: int = sql.execute("PRAGMA user_version").fetchone()[0]
        if version > VERSION:
            raise BadInputError(
                f"{self.path} was saved by a newer emgbench (format {version}; this one reads up "
                f"to {VERSION}). Update emgbench to open it."
            )
        return version

    def _create(self, sql: sqlite3.Connection) -> None:
        with sql:
            sql.execute("BEGIN IMMEDIATE")
            if self._version(sql) == VERSION:  # Another copy has just made the tables.
                return
            for statement in _TABLES:
                sql.execute(statement)
            sql.executemany(
                "INSERT INTO patients VALUES (?, NULL, '', 0, ?)",
                [(owner.identity, PATIENT.encode(owner)) for owner in BUILT_IN],
            )
            sql.execute(f"PRAGMA user_version = {VERSION}")

    def _explained(self, error: sqlite3.DatabaseError) -> BadInputError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in {sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB}:
            return DamagedRecordsError(self.damage_advice)
        cause = {
            sqlite3.SQLITE_FULL: "the disk is full. Free some space",
            sqlite3.SQLITE_IOERR: "the disk gave an error. Check it, and its free space",
            sqlite3.SQLITE_BUSY: "another program is holding them. Close it",
            sqlite3.SQLITE_READONLY: "the file or its folder is read-only",
            sqlite3.SQLITE_CANTOPEN: "the file cannot be opened. Check the folder",
        }.get(code, str(error))
        return BadInputError(f"Cannot use the records in {self.path}: {cause}.")
