"""The life cycle that the survey, the myotest and the dials share: start, step, stop, result."""

from abc import ABC, abstractmethod
from typing import Generic

from emgbench.control.routine import Routine
from emgbench.control.sensing import Signals
from emgbench.control.source import SignalSource
from emgbench.errors import BadInputError
from emgbench.records.kinds import R
from emgbench.storage.dates import now

AT_REST = (0.0, 0.0)


class Assessment(ABC, Generic[R]):
    """A test that prompts a person through a routine, always reading the same source."""

    def __init__(self, source: SignalSource, gain: float | None = None) -> None:
        self.source = source
        self.gain = source.gain or gain
        """The sensors' gain, if known."""
        self.routine: Routine | None = None
        self._date = now()

    @property
    def is_running(self) -> bool:
        return self.routine is not None

    def start(self) -> None:
        self._run(self._new_routine())

    def stop(self) -> None:
        """Stop the prompts. Tasks that were already finished stay in the result."""
        self.routine = None
        self.source.move(AT_REST)

    def step(self, seconds: float) -> bool:
        """Returns whether the result has changed."""
        self.source.move(self.routine.efforts if self.routine else AT_REST)
        return self._take(self.source.read(seconds))

    @abstractmethod
    def result(self) -> R | None:
        """None until enough has been measured."""

    @abstractmethod
    def _new_routine(self) -> Routine: ...

    @abstractmethod
    def _take(self, signals: Signals) -> bool:
        """Returns whether the result has changed."""

    def _run(self, routine: Routine) -> None:
        self.source.read(0)  # Discard the samples that a live input gathered while idle.
        self.routine = routine


def check_sensors(source: SignalSource, sensors: tuple[int, ...]) -> None:
    if len(set(sensors)) < 2 or max(sensors) >= len(source.sensors):
        raise BadInputError(
            "Two sensors are needed: one on the flexor, and one on the extensor. Choose them "
            "under Signals."
        )
