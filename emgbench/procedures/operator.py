"""The person at the bench, as a guided procedure sees them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from emgbench.parameters import Parameter
from emgbench.progress import Progress


@dataclass(frozen=True)
class Question:
    title: str
    text: str
    reading: Parameter | None = None
    """What to type in, if anything."""
    can_skip: bool = False


class Operator(Protocol):
    """Each method raises `CancelledError` once the operator has asked to stop."""

    def check_cancelled(self) -> None: ...

    def show(self, progress: Progress[Any]) -> None: ...

    def ask(self, question: Question, meanwhile: Callable[[], object] = ...) -> float | None:
        """Waits, calling `meanwhile` often. Returns the reading (0 if none), or None for skip."""
