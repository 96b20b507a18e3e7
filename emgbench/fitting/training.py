"""A person working a hand or an elbow: freely, being calibrated, following a target, or playing."""

import copy
import functools
from collections import deque
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.analysis.artefacts.screening import screen
from emgbench.analysis.artefacts.wording import NAMES, REMEDIES
from emgbench.arrays import Floats
from emgbench.control.calibration import MuscleCalibration, calibrate, calibrate_on_recording
from emgbench.control.controller import Controller
from emgbench.control.game import EggGame
from emgbench.control.hand import Hand
from emgbench.control.sensing import Sensing, Signals
from emgbench.control.settings import RATE_HZ, ControlSettings, Strategy, Switch
from emgbench.control.source import SignalSource
from emgbench.control.targets import TargetTest
from emgbench.control.tracking import Tracking
from emgbench.errors import BadInputError
from emgbench.fitting.routine import Routine, Take
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.tasks import BELOW_THE_ELBOW, BOTH, Anatomy, Movement, Task
from emgbench.fitting.watch import Watch
from emgbench.simulation.scenes import SimulatedMuscles

Exercise: TypeAlias = Routine | Tracking | TargetTest | EggGame
_READY_S, _HOLD_S, _REPETITIONS = 2.0, 2.5, 2
_RECOGNISED_IN_S = 0.7
_LONGEST_SCAN_S = 120.0
_SCRIPT = [(0.0, 0.0)] * 2 + [(0.0, 0.8)] * 3 + [(0.0, 0.0)] * 2 + [(0.8, 0.0)] * 3
_SCRIPT_STEP_S = 0.5


class Training:
    def __init__(
        self, source: SignalSource, settings: ControlSettings | None = None,
        sensors: Mapping[Movement, int] | None = None, anatomy: Anatomy = BELOW_THE_ELBOW,
    ) -> None:  # fmt: skip
        """`sensors` has the source's column for each muscle. One muscle alone works both ways."""
        sensors = sensors or dict(zip(BOTH, range(len(source.sensors)), strict=False))
        self.source, self.anatomy = source, anatomy
        self.muscles, self.watch = list(sensors), Watch(source, list(sensors.values()))
        self.controller = Controller(source.rate_hz, settings or ControlSettings())
        self.exercise: Exercise | None = None
        self.efforts: Sequence[float] = (0.0, 0.0)
        """The simulated muscles' efforts, unless the script or a calibration is driving them."""
        self.follows_script = False
        self.works_elbow = False
        self.artefact: tuple[Movement, ArtefactKind] | None = None
        """What hides a muscle now. The hand and the exercise wait until it has gone."""
        self._seconds = 0.0
        self._hands: deque[tuple[float, Hand]] = deque()
        if isinstance(source, SimulatedMuscles):
            self.controller.set_calibrations(_healthy_calibrations())

    @property
    def hand(self) -> Hand:
        return self.controller.hand

    def obstacle(self) -> str:
        """Why the hand cannot be worked with the present settings, if it cannot."""
        settings, muscles = self.controller.settings, self.controller.muscles
        if self.muscles_needed > len(self.muscles):
            return "There is one sensor. Choose a one-muscle strategy, without co-contraction."
        if settings.strategy == Strategy.TRIGGER and not self.source.is_raw:
            return "Triggers need a raw signal, not an envelope."
        if self.works_elbow and settings.reaches_wrist:
            return "An elbow has no wrist to switch to. Choose no switching, or work the hand."
        if any(muscle.calibration is None for muscle in muscles[: self.muscles_needed]):
            return "Press Calibrate to begin."
        return ""

    @property
    def muscles_needed(self) -> int:
        settings = self.controller.settings
        return 2 if settings.switch == Switch.CO_CONTRACTION else settings.strategy.muscles

    def work_elbow(self, on: bool) -> None:
        self.works_elbow = on
        self.begin(None)

    def calibrate(self) -> None:
        """Prompt a person through calibration, or calibrate on a recording at once."""
        muscles = self.muscles[: self.muscles_needed]
        if isinstance(self.source, RecordedSource):
            envelopes = _envelopes_of(self.source, self.watch.sensors)
            if len(envelopes) < RATE_HZ:
                raise BadInputError(
                    f"{self.source.name} is too short: it needs a second or more of clean signal."
                )
            self.controller.set_calibrations(calibrate_on_recording(envelopes[:, : len(muscles)]))
        else:
            movements = [Movement.REST, *muscles * _REPETITIONS]
            tasks = [Task(each, ready_s=_READY_S, hold_s=_HOLD_S) for each in movements]
            spoilt_by = Take.spoilt_by if self.is_screened else Take.spoilt_by_gaps
            self.begin(Routine(tasks, self.source.rate_hz, spoilt_by))

    def begin(self, exercise: Exercise | None) -> None:
        """Start an exercise, or with None go back to free use of the hand."""
        self.exercise = exercise
        has_object = not (self.works_elbow or isinstance(exercise, Tracking | TargetTest))
        self.controller.hand = Hand(has_object=has_object)
        self._hands.clear()
        self.controller.configure(self.controller.settings)

    def step(self, seconds: float) -> Exercise | None:
        """Returns an exercise that has just ended. A refused calibration keeps the last one."""
        self._seconds += seconds
        self.source.move(self.present_efforts())
        exercise, signals = self.exercise, self.source.read(seconds)
        cleaned = self.watch.take(signals)
        self._look_for_artefacts()
        self.controller.is_paused = bool(isinstance(exercise, Routine) or self.artefact)
        for _ in self.controller.steps(cleaned):
            if isinstance(exercise, Tracking) and not self.artefact:
                exercise.step(self.hand.closure)
            elif isinstance(exercise, EggGame | TargetTest) and not self.artefact:
                exercise.step(self.hand)
        if isinstance(exercise, Routine):
            exercise.feed(self._to_calibrate_on(signals))
        if not (exercise and exercise.is_done):
            return None
        self.begin(None)
        if isinstance(exercise, Routine):
            self.controller.wait_for_rest()
            self.controller.set_calibrations(self._calibrations_from(exercise))
        return exercise

    def present_efforts(self) -> Sequence[float]:
        if isinstance(self.exercise, Routine):
            return self.exercise.efforts
        if self.follows_script:
            return _SCRIPT[int(self._seconds / _SCRIPT_STEP_S) % len(_SCRIPT)]
        return self.efforts

    @property
    def calibrations(self) -> tuple[MuscleCalibration, ...]:
        return tuple(muscle.calibration for muscle in self.controller.muscles if muscle.calibration)

    @property
    def is_screened(self) -> bool:
        """A demonstration's scene is there to show what its fault does to a hand."""
        return not isinstance(self.source, SimulatedMuscles)

    def _to_calibrate_on(self, signals: Signals) -> Signals:
        own = signals.of(self.watch.sensors[: self.muscles_needed])
        return own if self.is_screened else Signals(envelope=own.envelope)

    def _look_for_artefacts(self) -> None:
        # A calibration screens each take by itself, and the hand waits for it anyway.
        if self.is_screened and not isinstance(self.exercise, Routine):
            self.watch.screen.look()
        found = zip(self.muscles[: self.muscles_needed], self.watch.screen.findings, strict=False)
        before = self.artefact
        self.artefact = next(((m, f.now) for m, f in found if f.now and f.hides_muscle), None)
        # An artefact is recognised a moment after it starts, so what it did by then is undone.
        while len(self._hands) > 1 and self._hands[1][0] < self._seconds - _RECOGNISED_IN_S:
            self._hands.popleft()
        if self.artefact and not before and self._hands:
            self.controller.hand = self._hands[0][1]
        self._hands.append((self._seconds, copy.copy(self.hand)))

    def _calibrations_from(self, routine: Routine) -> list[MuscleCalibration]:
        columns = range(len(routine.takes[0].screened))
        for take in routine.takes:
            for column, kind in ((n, take.spoilt_by(n)) for n in columns):
                if kind:
                    raise BadInputError(
                        f"The {self.anatomy.muscles[self.muscles[column]].lower()} was hidden by "
                        f"{NAMES[kind]()}. {REMEDIES[kind]()} Then calibrate again."
                    )

        def envelopes(movement: Movement) -> Floats:
            takes = [take for take in routine.takes if take.task.movement == movement]
            each = [np.concatenate([take.envelope(n) for take in takes]) for n in columns]
            return np.column_stack([column[: min(map(len, each))] for column in each])

        return calibrate(envelopes(Movement.REST), [envelopes(self.muscles[n]) for n in columns])


def _envelopes_of(source: RecordedSource, sensors: list[int]) -> Floats:
    """Of a recording's start, with its artefacts cut out."""
    samples = source.between(0, _LONGEST_SCAN_S).of(sensors).samples
    muscle = np.transpose([screen(c, source.rate_hz, is_raw=source.is_raw).emg for c in samples.T])
    muscle = muscle[np.isfinite(muscle).all(axis=1)]
    signals = Signals(raw=muscle) if source.is_raw else Signals(envelope=muscle)
    return Sensing(source.rate_hz, ControlSettings()).envelopes(signals)


@functools.cache
def _healthy_calibrations() -> Sequence[MuscleCalibration]:
    """Calibrations for healthy simulated muscles, so the hand works at once and faults show."""
    source, envelopes = SimulatedMuscles(), []
    for movement in (Movement.REST, *BOTH):
        source.move(Task(movement).efforts)
        source.read(_READY_S)
        envelope = source.read(3.0).envelope
        assert envelope is not None
        envelopes.append(envelope)
    return calibrate(envelopes[0], envelopes[1:])
