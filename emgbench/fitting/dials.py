"""Setting each electrode's gain dial, while the patient rests, flexes and extends in turn."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from emgbench.analysis.artefacts.kinds import ArtefactKind, seconds_of
from emgbench.analysis.myotest import answers_the_other
from emgbench.control.source import SignalSource
from emgbench.errors import BadInputError
from emgbench.fitting.assessment import Assessment, check_sensors, check_thresholds
from emgbench.fitting.routine import Routine, Take
from emgbench.fitting.tasks import BELOW_THE_ELBOW, BOTH, Anatomy, Movement, Task
from emgbench.records.dials import (
    HIGHEST_MARK,
    LOWEST_MARK,
    WHOLE_RANGE,
    Advice,
    Dial,
    DialSetting,
)
from emgbench.simulation.patient import PracticePatient

_READY_S, _HOLD_S = 1.5, 2.7  # Two seconds are left once the effort has settled.
_TOPS_OUT = 2.0  # Times the HIGH level. Above it an electrode may clip, hiding its range.
_SPARE = 1.35  # Where to aim above HIGH, so that a weaker effort still reaches it.
_PER_MARK = WHOLE_RANGE ** (1 / (HIGHEST_MARK - LOWEST_MARK))
_CLEAR_OF_REST = 3.0  # Times the resting level's own ripple.


@dataclass(frozen=True)
class Levels:
    """One electrode's output in one round."""

    held_v: float
    unwanted_v: float
    rest_v: float
    ripple_v: float


def advise(levels: Levels, on_v: float, high_v: float, position: float | None) -> Dial:
    """The dial scales what the electrode picks up, but perhaps not its resting level."""
    held_v, unwanted_v = levels.held_v, levels.unwanted_v
    dial = Dial(Advice.GOOD, held_v, unwanted_v, position)
    if held_v >= high_v and unwanted_v < on_v:
        return dial
    if held_v < high_v and unwanted_v >= on_v:
        return replace(dial, advice=Advice.IMPOSSIBLE)
    offset_v = levels.rest_v if levels.rest_v < on_v / 2 else 0.0
    rise_v, unwanted_rise_v = held_v - offset_v, unwanted_v - offset_v
    least = (high_v - offset_v) / max(rise_v, 1e-12)
    most = (on_v - offset_v) / max(unwanted_rise_v, 1e-12)
    room = WHOLE_RANGE if position is None else _PER_MARK ** max(HIGHEST_MARK - position, 0)
    if held_v < high_v and (
        least > room or held_v - levels.rest_v < _CLEAR_OF_REST * levels.ripple_v
    ):
        return replace(dial, advice=Advice.TOO_WEAK)
    # At a low setting, a converter's own noise can pass for the other muscle.
    is_telling = unwanted_v > on_v / 2 or unwanted_rise_v > 2 * _CLEAR_OF_REST * levels.ripple_v
    if is_telling and held_v < _TOPS_OUT * high_v and least > most:
        return replace(dial, advice=Advice.IMPOSSIBLE)
    factor = min(_SPARE * least, math.sqrt(least * most) if least < most else math.inf)
    factor = factor if held_v < high_v else min(factor, most / 1.1)
    aim = position and min(max(position + math.log(factor, _PER_MARK), LOWEST_MARK), HIGHEST_MARK)
    return replace(dial, advice=Advice.UP if held_v < high_v else Advice.DOWN, aim=aim)


def _seem_swapped(routine: Routine, muscles: Sequence[Movement]) -> bool:
    def answers_wrongly(column: int) -> bool:
        takes = {take.task.movement: take for take in routine.takes}
        in_turn = [takes[each] for each in (Movement.REST, muscles[column], muscles[1 - column])]
        return not any(take.spoilt_by(column) for take in in_turn) and answers_the_other(
            *(float(np.median(take.envelope(column))) for take in in_turn)
        )

    return len(muscles) > 1 and answers_wrongly(0) and answers_wrongly(1)


class DialAssessment(Assessment[DialSetting]):
    """Repeats rest and the movements until each dial has had the same verdict twice running."""

    def __init__(
        self, source: SignalSource, sensors: Mapping[Movement, int], on_v: float, high_v: float,
        anatomy: Anatomy = BELOW_THE_ELBOW,
    ) -> None:  # fmt: skip
        """`sensors` has the source's column for each muscle that works an electrode."""
        check_sensors(source, list(sensors.values()), len(sensors))
        if source.gain and not source.gives_envelopes:
            raise BadInputError(
                f"{source.name} reads the skin itself, and has no dial. Read the socket's own "
                "electrodes: Signals ▸ Read a worn socket shows how."
            )
        check_thresholds(on_v, high_v)
        super().__init__(source, list(sensors.values()))
        self.on_v, self.high_v = on_v, high_v
        self.muscles, self._anatomy = list(sensors), anatomy
        self.dials = [Dial() if muscle in sensors else Dial(Advice.UNUSED) for muscle in BOTH]
        self.positions: list[float | None] = [None, None]
        """Where the user says that each dial stands. Advice to turn it clears this."""
        self.has_advised_turning = False
        self._last_advice = [Advice.WAIT, Advice.WAIT]
        self._last_levels: dict[Movement, Levels] = {}
        self._has_measured = False

    @property
    def is_settled(self) -> bool:
        return all(dial.is_settled for dial in self.dials)

    def note_position(self, muscle: Movement, position: float | None) -> None:
        self.positions[muscle] = position
        if (dial := self.dials[muscle]).is_settled:
            self.dials[muscle] = dial.standing_at(position)
        elif dial.is_to_be_turned and self.is_running:
            aim = advise(self._last_levels[muscle], self.on_v, self.high_v, position).aim
            self.dials[muscle] = replace(dial, position=position, aim=aim)

    def _tasks(self) -> list[Task]:
        movements = Movement.REST, *reversed(self.muscles)
        return [Task(each, ready_s=_READY_S, hold_s=_HOLD_S) for each in movements]

    def _keep(self, take: Take, routine: Routine) -> bool:
        if not routine.is_done:
            return False
        for column, muscle in enumerate(self.muscles):
            self.dials[muscle] = self._judged(routine, column, muscle)
        if _seem_swapped(routine, self.muscles):
            self.dials = [Dial(Advice.SWAPPED, d.held_v, d.unwanted_v) for d in self.dials]
            self._last_advice = [Advice.WAIT, Advice.WAIT]
        self._has_measured = True
        self.has_advised_turning |= any(dial.is_to_be_turned for dial in self.dials)
        if not self.is_settled:
            self._run(self._tasks())
        return True  # Every round is filed: once a dial is turned, the last setting is gone.

    def _judged(self, routine: Routine, column: int, muscle: Movement) -> Dial:
        dial, before = self._measured(routine, column, muscle), self.dials[muscle]
        # A position that was typed with a turn pending may be from before it or from after it.
        if before.is_to_be_turned and dial.advice not in {before.advice, Advice.TOO_WEAK}:
            self.positions[muscle] = None
            dial = self._measured(routine, column, muscle)
        if dial.is_to_be_turned:
            self.positions[muscle] = None
        # One round may be luck, or a dial may have been turned in the middle of it.
        is_confirmed = self._last_advice[muscle] == dial.advice
        self._last_advice[muscle] = dial.advice
        return replace(dial, advice=Advice.WAIT) if dial.is_settled and not is_confirmed else dial

    def _measured(self, routine: Routine, column: int, muscle: Movement) -> Dial:
        source = self.source
        position = (
            source.dials[muscle] if isinstance(source, PracticePatient) else self.positions[muscle]
        )
        if kind := next(filter(None, (take.spoilt_by(column) for take in routine.takes)), None):
            return Dial(Advice.HIDDEN, position=position, artefact=kind)
        envelopes_v = {take.task.movement: take.envelope(column) for take in routine.takes}
        own_v, rest_v = envelopes_v.pop(muscle), envelopes_v[Movement.REST]
        levels = self._last_levels[muscle] = Levels(
            float(np.quantile(own_v, 0.1)),
            max(float(np.quantile(each, 0.98)) for each in envelopes_v.values()),
            float(np.median(rest_v)), float(rest_v.std()),
        )  # fmt: skip
        dial = advise(levels, self.on_v, self.high_v, position)
        # An electrode's own envelope keeps the hum that its raw signal shows.
        hums = source.gives_envelopes and seconds_of(
            routine.takes[0].held(column)[1].artefacts, ArtefactKind.HUM
        )
        if hums and dial.advice == Advice.IMPOSSIBLE and levels.rest_v > levels.unwanted_v / 2:
            return Dial(Advice.HIDDEN, position=position, artefact=ArtefactKind.HUM)
        return dial

    def result(self) -> DialSetting | None:
        if not self._has_measured:
            return None
        (opening, closing), source = self.dials, self.source
        return DialSetting(
            opening, closing, self.on_v, self.high_v, source.is_simulated, date=self._date,
            source=source.name, assumes_volts=not source.unit_v,
            is_above_elbow=self._anatomy.is_above_elbow,
        )  # fmt: skip
