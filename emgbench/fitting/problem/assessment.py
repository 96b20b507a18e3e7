"""A problem test in progress: four positions of the arm, an exercise, and perhaps a rest."""

from collections.abc import Mapping, Sequence

import msgspec
import numpy as np

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.control.source import Posture, SignalSource
from emgbench.errors import BadInputError
from emgbench.fitting.assessment import Assessment, check_sensors, check_thresholds
from emgbench.fitting.problem.comparison import History, compare
from emgbench.fitting.problem.outcome import Setting, outcome_of
from emgbench.fitting.problem.traces import Trace, trace_of
from emgbench.fitting.routine import Routine, Take
from emgbench.fitting.tasks import BELOW_THE_ELBOW, Anatomy, Movement, Task
from emgbench.records import problem_wording as words
from emgbench.records.problems import Complaint, Condition, ProblemTest

REPETITIONS, EXERCISE_S, RECOVERY_S = 3, 60.0, 60.0
_POSTURES = {
    Condition.HANGING: Posture.HANGING,
    Condition.FORWARD: Posture.FORWARD,
    Condition.OVERHEAD: Posture.OVERHEAD,
    Condition.LOADED: Posture.LOADED,
    Condition.TIRED: Posture.FORWARD,
    Condition.RESTED: Posture.FORWARD,
}
_TO_POSTURE_S, _REST_S, _READY_S, _HOLD_S = 5.0, 5.0, 2.0, 2.5
_HARD, _HARD_READY_S, _HARD_HOLD_S = 1.6, 1.0, 3.3


class ProblemAssessment(Assessment[ProblemTest]):
    def __init__(
        self, source: SignalSource, sensors: Mapping[Movement, int], complaint: Complaint,
        on_v: Sequence[float | None], *, gain: float | None = None,
        anatomy: Anatomy = BELOW_THE_ELBOW, history: History | None = None,
        high_v: float | None = None,
    ) -> None:  # fmt: skip
        """`on_v` is each muscle's ON level: of the envelope, or at the skin if raw.

        `high_v` is the envelope's HIGH level, which only a single site has to reach.
        """
        check_sensors(source, list(sensors.values()), len(sensors))
        super().__init__(source, list(sensors.values()), gain)
        self.muscles, self.complaint, self.on_v = list(sensors), complaint, on_v
        self._high_v = high_v if len(sensors) == 1 and source.gives_envelopes else None
        if self._high_v:
            check_thresholds(on_v[self.muscles[0]] or 0.0, self._high_v)
        self.condition = Condition.HANGING
        """The one that is under way."""
        self._anatomy, self._history = anatomy, history or History()
        self._traces: dict[Movement, dict[Condition, list[Trace]]] = {m: {} for m in sensors}
        self._is_complete = False

    def _spoilt_by(self, take: Take, sensor: int) -> ArtefactKind | None:
        return take.spoilt_by_gaps(sensor)  # The other artefacts are the evidence here.

    def _tasks(self) -> list[Task]:
        return [*self._lead_in(), *self._counted_tasks()]

    def _counted_tasks(self) -> list[Task]:
        posture = _POSTURES[self.condition]
        movements = [
            Task(m, ready_s=_READY_S, hold_s=_HOLD_S, posture=posture) for m in self.muscles
        ]
        rest = Task(Movement.REST, ready_s=_TO_POSTURE_S, hold_s=_REST_S, posture=posture)
        return [rest, *movements * REPETITIONS]

    def _lead_in(self) -> list[Task]:
        if self.condition == Condition.TIRED:
            hard = [
                Task(m, _HARD, "as hard as you can", _HARD_READY_S, _HARD_HOLD_S, Posture.FORWARD)
                for m in self.muscles
            ]
            unload = Task(Movement.REST, 1, "and put the load down", 1.0, 3.0, Posture.FORWARD)
            return [unload, *hard * round(EXERCISE_S / (_HARD_READY_S + _HARD_HOLD_S) / len(hard))]
        if self.condition == Condition.RESTED:
            return [
                Task(Movement.REST, 1, "and keep the socket on", 1.0, RECOVERY_S, Posture.HANGING)
            ]
        return []

    def _keep(self, take: Take, routine: Routine) -> bool:
        if not routine.is_done:
            return False
        takes = routine.takes[-len(self._counted_tasks()) :]
        traces = {m: [trace_of(each, n) for each in takes] for n, m in enumerate(self.muscles)}
        if not any(_has_signal(trace) for each in traces.values() for trace in each):
            raise BadInputError(
                "The sensors gave no signal, not even noise, so the test has stopped. Check that "
                "they are plugged in and switched on."
            )
        for muscle, each in traces.items():
            self._traces[muscle][self.condition] = each
        self._is_complete = self.condition == Condition.RESTED or (
            self.condition == Condition.TIRED and not self._has_erred_when_tired()
        )
        if not self._is_complete:
            self.condition = list(Condition)[len(self._traces[self.muscles[0]])]
            self.start()
        return True

    def _has_erred_when_tired(self) -> bool:
        test = self.result()
        tallies = test.tallies if test else ()
        return any(t.unmeant + t.missed for t in tallies if t.condition == Condition.TIRED)

    def result(self) -> ProblemTest | None:
        source = self.source
        if not self._traces[self.muscles[0]]:
            return None
        is_in_volts = bool(source.unit_v and (source.gives_envelopes or self.gain))
        setting = Setting(
            self.complaint, self.on_v if is_in_volts else (None, None), source.is_raw,
            None if source.gives_envelopes else 1 / (self.gain or 1.0),
            self._anatomy.is_above_elbow, self._high_v if is_in_volts else None,
        )  # fmt: skip
        test = outcome_of(self._traces, setting)
        unseen = {each.code for each in words.NOT_SEEN.values()}
        test = msgspec.structs.replace(
            test, is_in_volts=is_in_volts, is_complete=self._is_complete, date=self._date,
            simulated=source.is_simulated, source=source.name,
            remarks=tuple(r for r in test.remarks if self._is_complete or r.code not in unseen),
        )  # fmt: skip
        return msgspec.structs.replace(test, comparison=tuple(compare(test, self._history)))


def _has_signal(trace: Trace) -> bool:
    return bool(np.fmax.reduce(trace.envelope) > np.fmin.reduce(trace.envelope))
