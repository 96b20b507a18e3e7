"""A myotest in progress: it prompts for rest, flexion and extension."""

from collections.abc import Iterator

import msgspec
import numpy as np

from emgbench.analysis import myotest_wording as words
from emgbench.analysis.effort import effort_of
from emgbench.analysis.myotest import Myotest, Rules, judge_myotest
from emgbench.arrays import Floats
from emgbench.control.routine import Routine, Task
from emgbench.control.sensing import Signals
from emgbench.control.source import SignalSource
from emgbench.errors import BadInputError
from emgbench.fitting.assessment import Assessment, check_sensors
from emgbench.storage.sentences import Sentence

REST = Task("Rest", "Relax the arm completely")
FLEX = Task("Flex", "Flex, as if closing the hand", (0, 1))
EXTEND = Task("Extend", "Extend, as if opening the hand", (1, 0))
_READY_S, _HOLD_S = 3.0, 4.0


class MyotestAssessment(Assessment[Myotest]):
    def __init__(
        self, source: SignalSource, sensors: tuple[int, ...], gain: float | None, rules: Rules
    ) -> None:
        """`sensors` are the source's columns for the extensor and the flexor."""
        check_sensors(source, sensors)
        super().__init__(source, gain)
        self.rules, self._sensors = rules, list(sensors)
        self._samples: dict[Task, Floats] = {}

    def _new_routine(self) -> Routine:
        return Routine([REST, FLEX, EXTEND], self.source.rate_hz, _READY_S, _HOLD_S)

    def _take(self, signals: Signals) -> bool:
        if not (routine := self.routine):
            return False
        routine.take(signals.samples[:, self._sensors])
        if not routine.is_done:
            return False
        self.stop()
        if not np.ptp(np.concatenate(list(routine.results.values())), axis=0).any():
            raise BadInputError(
                "Neither sensor gave any signal, not even noise, so nothing was filed. Check that "
                "they are plugged in, switched on and not muted."
            )
        self._samples = routine.results
        return True

    def result(self) -> Myotest | None:
        if not self._samples:
            return None
        source = self.source
        gain = self.gain if source.unit_v else None
        rest, flexion, extension = (
            [
                effort_of(column / (gain or 1), source.rate_hz, task.name, is_raw=source.is_raw)
                for column in np.transpose(samples)[::-1]
            ]
            for task, samples in self._samples.items()
        )
        found = judge_myotest(rest, flexion, extension, self.rules, is_in_volts=bool(gain))
        extensor, flexor = self._sensors
        return msgspec.structs.replace(
            found, warnings=(*self._warnings(), *found.warnings), source=source.name,
            simulated=source.is_simulated, date=self._date, sensors=(extensor + 1, flexor + 1),
            gain=gain,
        )  # fmt: skip

    def _warnings(self) -> Iterator[Sentence]:
        if not self.source.unit_v:
            yield words.NO_VOLTS()
        elif not self.gain:
            yield words.NO_GAIN()
        if not self.source.is_raw:
            yield words.OF_AN_ENVELOPE()
