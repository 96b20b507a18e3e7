"""Rows of plain text, the same for the terminal, the window and paper."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    cells: tuple[str, ...]
    tone: str = ""
    """Empty, "bad" or "warning". The cells must say the same in words, not by colour alone."""

    @property
    def is_faulty(self) -> bool:
        return self.tone == "bad"


@dataclass(frozen=True)
class Table:
    headings: tuple[str, ...]
    rows: list[Row]

    def with_troubles_first(self) -> "Table":
        """The table with faults first, then warnings, so that they show without scrolling."""
        return Table(self.headings, sorted(self.rows, key=lambda r: (not r.is_faulty, not r.tone)))
