"""Reading one owner's results. Each method is one query, however large the database."""

from dataclasses import dataclass
from typing import Generic

from emgbench.records.connection import Connections
from emgbench.records.kinds import FORMAT_OF_KIND, FORMAT_OF_TYPE, R, Result, with_named_owner
from emgbench.records.notes import Note
from emgbench.records.patients import Patient, searchable

ALL = -1
_MOST_NOTES_A_DAY = 20


@dataclass(frozen=True)
class Entry(Generic[R]):
    """A stored result, with its identity, filing order and edits."""

    identity: str
    result: R
    order_s: float
    edits: str = ""
    """Each edit adds a random stamp, so an earlier state's edits are a prefix of a later one's."""


@dataclass(frozen=True)
class PatientFile:
    connections: Connections
    patient: Patient

    def entries(self, *kinds: type[R], most: int = ALL, serial: str = "") -> list[Entry[R]]:
        """Results of these kinds, or of all, the latest first. Includes simulated ones."""
        where = "removed_s IS NULL AND instr(serial, ?)"
        return self._select(kinds, where, [searchable(serial)], most)

    def dated(self, kind: type[R], date: str) -> list[Entry[R]]:
        """Results with exactly this timestamp, including removed ones."""
        return self._select((kind,), "date = ?", [date], ALL)

    def valid(self, *kinds: type[R], most: int = ALL) -> list[R]:
        """Results for steps, sheets and trends. A real patient's simulated ones are left out."""
        return [each.result for each in self.valid_entries(*kinds, most=most)]

    def valid_entries(self, *kinds: type[R], most: int = ALL) -> list[Entry[R]]:
        return self._select(
            kinds, "removed_s IS NULL AND simulated <= ?", [self._may_simulate], most
        )

    def latest(self, kind: type[R]) -> R | None:
        return next(iter(self.valid(kind, most=1)), None)

    def all_entries(self, most: int = ALL, skip: int = 0) -> list[Entry[Result]]:
        return self._select((), "removed_s IS NULL", [], most, skip)

    def last_notes(self) -> list[Entry[Note]]:
        """The last day's notes, oldest first. A move or an import can give one day several."""
        entries = self.entries(Note, most=_MOST_NOTES_A_DAY)
        return [e for e in reversed(entries) if e.result.date[:10] == entries[0].result.date[:10]]

    def visit_days(self) -> list[str]:
        """The days on which something valid was filed, in the order of the visits."""
        with self.connections.transaction() as sql:
            rows = sql.execute(
                "SELECT substr(date, 1, 10) AS day FROM results WHERE patient = ? "
                "AND removed_s IS NULL AND simulated <= ? GROUP BY day ORDER BY max(order_s)",
                (self.patient.identity, self._may_simulate),
            )
            return [day for (day,) in rows]

    def contents(self) -> list[tuple[str, str, bool]]:
        """The kind and date of each measured result, and whether it is simulated. Oldest first."""
        with self.connections.transaction() as sql:
            rows = sql.execute(
                "SELECT kind, date, simulated FROM results WHERE patient = ? AND removed_s IS NULL "
                "AND kind NOT IN ('note', 'components') ORDER BY order_s, number",
                (self.patient.identity,),
            )
            return [(kind, date, bool(simulated)) for kind, date, simulated in rows]

    @property
    def _may_simulate(self) -> bool:
        return not self.patient.is_person

    def _select(
        self, kinds: tuple[type[R], ...], where: str, values: list[object], most: int, skip: int = 0
    ) -> list[Entry[R]]:
        names = [FORMAT_OF_TYPE[kind].kind for kind in kinds]
        where += f" AND kind IN ({', '.join('?' * len(names))})" if names else ""
        with self.connections.transaction() as sql:
            rows = sql.execute(
                "SELECT identity, kind, order_s, edits, body FROM results "
                f"JOIN bodies ON result = number WHERE patient = ? AND {where} "
                "ORDER BY order_s DESC, number DESC LIMIT ? OFFSET ?",
                (self.patient.identity, *values, *names, most, skip),
            ).fetchall()
        owner = self.patient.identifier if self.patient.is_person else ""
        return [
            Entry(
                identity,
                with_named_owner(FORMAT_OF_KIND[kind].decode(body, f"A stored {kind}"), owner),
                order_s,
                edits,
            )
            for identity, kind, order_s, edits, body in rows
        ]
