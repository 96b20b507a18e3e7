"""What the program has to tell its user."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto


class Level(Enum):
    INFO = auto()
    WARNING = auto()
    ERROR = auto()


@dataclass(frozen=True)
class Notice:
    level: Level
    text: str
    remedy_text: str = ""
    remedy: Callable[[], object] | None = None
    stays: bool = False
    """True keeps the notice until it is dismissed. An error always stays."""
