"""A myotest as it is performed."""

from collections.abc import Sequence

import msgspec
import numpy as np

from emgbench.analysis.effort import effort_of
from emgbench.analysis.myotest import Myotest, Rules, judge_myotest
from emgbench.control.routine import Routine, Task
from emgbench.control.source import SignalSource
from emgbench.errors import BadInputError
from emgbench.fitting.myotest_files import OF_AN_ENVELOPE, RATIOS_ONLY

REST = Task("Rest", "Relax the arm completely")
FLEX = Task("Flex", "Flex, as if closing the hand", (0, 1))
EXTEND = Task("Extend", "Extend, as if opening the hand", (1, 0))
_READY_S, _HOLD_S = 3.0, 4.0
_LEARN_THE_VOLTS = "For µV, use Devices ▸ Calibrate, or name the board in Device settings."


def check_sensors(source: SignalSource, sensors: Sequence[int]) -> None:
    if len(set(sensors)) < 2 or max(sensors) >= len(source.sensors):
        raise BadInputError("Two sensors are needed: one on the flexor, and one on the extensor.")


class MyotestSession:
    def __init__(self, source: SignalSource, sensors: Sequence[int]) -> None:
        """`sensors` are the source's columns for the extensor and the flexor."""
        check_sensors(source, sensors)
        self.source, self._sensors = source, list(sensors)
        self.routine = Routine([REST, FLEX, EXTEND], source.rate_hz, _READY_S, _HOLD_S)

    def step(self, seconds: float) -> None:
        self.source.move(self.routine.efforts)
        self.routine.take(self.source.read(seconds).samples[:, self._sensors])
        if self.routine.is_done:
            self.source.move(REST.efforts)

    def result(self, gain: float | None, rules: Rules) -> Myotest:
        """It may be asked again, with a gain that has been found out since."""
        source = self.source
        gain = (source.gain or gain) if source.unit_v else None
        rest, flexion, extension = (
            [
                effort_of(column / (gain or 1), source.rate_hz, task.name, is_raw=source.is_raw)
                for column in np.transpose(samples)[::-1]
            ]
            for task, samples in self.routine.results.items()
        )
        found = judge_myotest(rest, flexion, extension, rules, is_in_volts=bool(gain))
        said = {
            f"The sensor's gain is not known, {RATIOS_ONLY}": source.unit_v and not gain,
            f"The input's volts are not known, {RATIOS_ONLY} {_LEARN_THE_VOLTS}": not source.unit_v,
            OF_AN_ENVELOPE: not source.is_raw,
        }
        warnings = (*(sentence for sentence, applies in said.items() if applies), *found.warnings)
        return msgspec.structs.replace(
            found, warnings=warnings, source=source.name, simulated=source.is_simulated
        )
