"""Setting each electrode's gain dial, while the patient rests, flexes and extends in turn."""

import numpy as np

from emgbench.control.routine import Routine, Task
from emgbench.control.sensing import Sensing, Signals
from emgbench.control.settings import RATE_HZ, ControlSettings
from emgbench.control.source import SignalSource
from emgbench.errors import BadInputError
from emgbench.fitting.assessment import Assessment, check_sensors
from emgbench.fitting.myotest import EXTEND, FLEX, REST
from emgbench.records.dials import Advice, Dial, DialSetting
from emgbench.simulation.patient import PracticePatient

_HOLD_S = 2.7  # Two seconds are left once the effort has settled.
_READY_S = 1.0
_TOPS_OUT = 2.0  # Times the HIGH level. Above it an electrode may clip, hiding its range.


def advise(held_v: float, unwanted_v: float, on_v: float, high_v: float) -> Advice:
    is_strong, is_quiet = held_v >= high_v, unwanted_v < on_v
    if is_strong and is_quiet:
        return Advice.GOOD
    if not is_strong and not is_quiet:
        return Advice.IMPOSSIBLE
    # The dial scales both levels alike, so their ratio shows whether any setting can work.
    is_telling = unwanted_v > on_v / 2 and held_v < _TOPS_OUT * high_v
    if is_telling and held_v / unwanted_v < high_v / on_v:
        return Advice.IMPOSSIBLE
    return Advice.UP if is_quiet else Advice.DOWN


class DialAssessment(Assessment[DialSetting]):
    """Repeats rest, flexion and extension until both dials are good or cannot be set."""

    def __init__(
        self, source: SignalSource, sensors: tuple[int, ...], on_v: float, high_v: float
    ) -> None:
        """`sensors` are the source's columns for the opening and the closing electrode."""
        check_sensors(source, sensors)
        if on_v >= high_v:
            raise BadInputError("The ON level must be below the HIGH level.")
        super().__init__(source)
        self.on_v, self.high_v = on_v, high_v
        self.dials = [Dial(), Dial()]
        self.levels_v = [0.0, 0.0]
        self.has_advised_turning = False
        self._sensors, self._sensing = list(sensors), Sensing(source.rate_hz, ControlSettings())
        self._doubted = [False, False]

    @property
    def is_settled(self) -> bool:
        return all(dial.is_settled for dial in self.dials)

    def _new_routine(self) -> Routine:
        return Routine([REST, FLEX, EXTEND], RATE_HZ, _READY_S, _HOLD_S)

    def _take(self, signals: Signals) -> bool:
        envelopes_v = self._sensing.envelopes(signals.of(self._sensors))
        if len(envelopes_v):
            self.levels_v = envelopes_v[-1].tolist()
        if not (routine := self.routine):
            return False
        routine.take(envelopes_v)
        if not routine.is_done:
            return False
        self.dials = [
            self._judged(routine, 0, (EXTEND, FLEX)),
            self._judged(routine, 1, (FLEX, EXTEND)),
        ]
        self.has_advised_turning |= any(d.advice in {Advice.UP, Advice.DOWN} for d in self.dials)
        if self.is_settled:
            self.stop()
        else:
            self.routine = self._new_routine()
        return True  # Every round is filed: once a dial is turned, the last setting is gone.

    def _judged(self, routine: Routine, way: int, tasks: tuple[Task, Task]) -> Dial:
        own, other, rest = (routine.results[task][:, way] for task in (*tasks, REST))
        held_v = float(np.quantile(own, 0.1))
        unwanted_v = max(float(np.quantile(each, 0.98)) for each in (other, rest))
        advice = advise(held_v, unwanted_v, self.on_v, self.high_v)
        # Turning a dial mid-round spoils the ratio, so "impossible" needs two rounds in a row.
        was_doubted, self._doubted[way] = self._doubted[way], advice == Advice.IMPOSSIBLE
        advice = Advice.WAIT if self._doubted[way] > was_doubted else advice
        position = self.source.dials[way] if isinstance(self.source, PracticePatient) else None
        return Dial(advice, held_v, unwanted_v, position)

    def result(self) -> DialSetting | None:
        if self.dials == [Dial(), Dial()]:
            return None
        (opening, closing), source = self.dials, self.source
        return DialSetting(
            opening, closing, self.on_v, self.high_v, source.is_simulated, date=self._date,
            source=source.name, assumes_volts=not source.unit_v,
        )  # fmt: skip
