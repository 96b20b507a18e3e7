"""The life cycle that every guided step shares: start, step, stop, result."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.analysis.artefacts.screening import SLOWEST_RAW_HZ
from emgbench.control.source import Posture, SignalSource
from emgbench.errors import BadInputError
from emgbench.fitting.routine import Routine, Take
from emgbench.fitting.tasks import Task
from emgbench.fitting.watch import Watch
from emgbench.records.kinds import R
from emgbench.storage.dates import now

AT_REST = (0.0, 0.0)


class Assessment(ABC, Generic[R]):
    """A test that prompts a person through a routine, always reading the same sensors."""

    def __init__(
        self, source: SignalSource, sensors: Sequence[int], gain: float | None = None
    ) -> None:
        if source.is_raw and source.rate_hz < SLOWEST_RAW_HZ:
            raise BadInputError(
                f"{source.name} gives {source.rate_hz} samples a second, too few for raw EMG. If "
                "it gives an envelope, say so under Signals."
            )
        self.source, self.watch = source, Watch(source, sensors)
        self.gain = source.gain or gain
        """The sensors' gain, if known."""
        self.routine: Routine | None = None
        self._date = now()

    @property
    def is_running(self) -> bool:
        return self.routine is not None

    def start(self) -> None:
        self._run(self._tasks())

    def stop(self) -> None:
        """Stop the prompts. Tasks that were already finished stay in the result."""
        self.routine = None
        self.source.move(AT_REST)
        self.source.pose(Posture.HANGING)

    def step(self, seconds: float) -> bool:
        """Returns whether the result has changed."""
        routine = self.routine
        self.source.move(routine.efforts if routine else AT_REST)
        if routine and routine.task.posture:
            self.source.pose(routine.task.posture)
        signals = self.source.read(seconds)
        self.watch.take(signals)
        if not (routine and (take := routine.feed(signals.of(self.watch.sensors)))):
            return False
        if routine.is_done:
            self.routine = None
        try:
            return self._keep(take, routine)
        finally:
            if not self.routine:
                self.stop()

    @abstractmethod
    def result(self) -> R | None:
        """None until enough has been measured."""

    @abstractmethod
    def _tasks(self) -> list[Task]: ...

    @abstractmethod
    def _keep(self, take: Take, routine: Routine) -> bool:
        """Note the routine's latest take, and return whether the result has changed."""

    def _run(self, tasks: Sequence[Task]) -> None:
        self.source.read(0)  # Discard the samples that a live input gathered while idle.
        self.routine = Routine(tasks, self.source.rate_hz, self._spoilt_by)

    def _spoilt_by(self, take: Take, sensor: int) -> ArtefactKind | None:
        """Why this effort is to be asked for again, if it is."""
        return take.spoilt_by(sensor)


def check_thresholds(on_v: float, high_v: float) -> None:
    if on_v >= high_v:
        raise BadInputError("The ON level must be below the HIGH level.")


def check_sensors(source: SignalSource, sensors: Sequence[int], needed: int = 2) -> None:
    if len(set(sensors)) < needed or max(sensors) >= len(source.sensors):
        raise BadInputError(
            "Two sensors are needed: one on each muscle. Choose them under Signals."
        )
