"""The life cycle of every guided run: start, progress, cancel, result, save."""

import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from emgbench.devices.rig import RigInfo
from emgbench.errors import CancelledError
from emgbench.procedures.operator import Operator, Question
from emgbench.progress import Progress

RigT = TypeVar("RigT")
Result = TypeVar("Result")
_POLL_S = 0.05


class Procedure(ABC, Generic[RigT, Result]):
    """What one kind of run does. Its parameters are its constructor's."""

    purpose: str
    """Completes the words "in use for"."""

    @abstractmethod
    def check_rig(self, rig: RigInfo) -> None:
        """Refuse devices on which its result would not be true, before anything is played."""

    @abstractmethod
    def perform(self, rig: RigT, operator: Operator) -> Result:
        """It may catch `CancelledError`, and return what it has measured so far."""

    @abstractmethod
    def save(self, result: Result) -> None: ...


@dataclass(frozen=True)
class Ending(Generic[Result]):
    """With neither a result nor an error, it was cancelled. With both, it could not be saved."""

    result: Result | None = None
    error: Exception | None = None


class GuidedRun(Generic[RigT, Result]):
    """One thread calls `execute`; any other may cancel it or answer its question."""

    def __init__(
        self,
        procedure: Procedure[RigT, Result],
        on_progress: Callable[[Progress[Any]], object] = lambda _: None,
        on_question: Callable[[Question], object] = lambda _: None,
    ) -> None:
        self._procedure = procedure
        self._on_progress, self._on_question = on_progress, on_question
        self._cancelled = threading.Event()
        self._answers: queue.SimpleQueue[float | None] = queue.SimpleQueue()

    def execute(self, rig: RigT) -> Ending[Result]:
        """Never raises, so that whoever waits for it always learns that it is over."""
        result = None
        try:
            result = self._procedure.perform(rig, self)
            self._procedure.save(result)
            return Ending(result)
        except CancelledError:
            return Ending()
        except Exception as error:  # noqa: BLE001 - handed to the caller
            return Ending(result, error=error)

    def cancel(self) -> None:
        self._cancelled.set()

    def answer(self, reading: float | None) -> None:
        self._answers.put(reading)

    def check_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise CancelledError

    def show(self, progress: Progress[Any]) -> None:
        self.check_cancelled()
        self._on_progress(progress)

    def ask(
        self, question: Question, meanwhile: Callable[[], object] = lambda: None
    ) -> float | None:
        self._on_question(question)
        while True:
            self.check_cancelled()
            meanwhile()
            with suppress(queue.Empty):
                return self._answers.get(timeout=_POLL_S)
