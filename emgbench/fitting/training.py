"""A person working the hand: freely, being calibrated, tracking a target, or playing."""

import functools
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from emgbench.control.calibration import MuscleCalibration, calibrate, calibrate_on_recording
from emgbench.control.controller import Controller
from emgbench.control.game import EggGame
from emgbench.control.hand import Hand
from emgbench.control.routine import Routine, Task
from emgbench.control.sensing import Sensing
from emgbench.control.settings import RATE_HZ, ControlSettings, Strategy, Switch
from emgbench.control.source import SignalSource
from emgbench.control.targets import TargetTest
from emgbench.control.tracking import Tracking
from emgbench.errors import BadInputError
from emgbench.fitting.sources import RecordedSource
from emgbench.simulation.scenes import SimulatedMuscles

Exercise: TypeAlias = Routine | Tracking | TargetTest | EggGame
_CALIBRATION = [
    Task("Rest", "Relax completely"),
    Task("Open", "Tense the open muscle, firmly but comfortably", (1, 0)),
    Task("Close", "Tense the close muscle, firmly but comfortably", (0, 1)),
]
_READY_S, _HOLD_S = 2.0, 3.0
_LONGEST_SCAN_S = 120.0
_SCRIPT = [(0.0, 0.0)] * 2 + [(0.0, 0.8)] * 3 + [(0.0, 0.0)] * 2 + [(0.8, 0.0)] * 3
_SCRIPT_STEP_S = 0.5


class Training:
    def __init__(
        self,
        source: SignalSource,
        settings: ControlSettings | None = None,
        sensors: Sequence[int] = (0, 1),
    ) -> None:
        """`sensors` are the source's columns for the open and the close muscle."""
        self.source = source
        self.sensors = [sensor for sensor in sensors if sensor < len(source.sensors)]
        self.controller = Controller(source.rate_hz, settings or ControlSettings())
        self.exercise: Exercise | None = None
        self.efforts: Sequence[float] = (0.0, 0.0)
        """The simulated muscles' efforts, unless the script or a calibration is driving them."""
        self.follows_script = False
        self._seconds = 0.0
        if isinstance(source, SimulatedMuscles):
            self.controller.set_calibrations(_healthy_calibrations())

    @property
    def hand(self) -> Hand:
        return self.controller.hand

    def obstacle(self) -> str:
        """Why the hand cannot be worked with the present settings, if it cannot."""
        settings, muscles = self.controller.settings, self.controller.muscles
        if self.muscles_needed > len(self.sensors):
            return "There is one sensor. Choose a one-muscle strategy, without co-contraction."
        if settings.strategy == Strategy.TRIGGER and not self.source.is_raw:
            return "Triggers need a raw signal, not an envelope."
        if any(muscle.calibration is None for muscle in muscles[: self.muscles_needed]):
            return "Press Calibrate to begin."
        return ""

    @property
    def muscles_needed(self) -> int:
        settings = self.controller.settings
        return 2 if settings.switch == Switch.CO_CONTRACTION else settings.strategy.muscles

    def calibrate(self) -> None:
        """Prompt a person through calibration, or calibrate on a recording at once."""
        muscles = min(self.muscles_needed, len(self.sensors))
        if isinstance(self.source, RecordedSource):
            signals = self.source.between(0, _LONGEST_SCAN_S).of(self.sensors)
            envelopes = Sensing(self.source.rate_hz, ControlSettings()).envelopes(signals)
            if len(envelopes) < RATE_HZ:
                raise BadInputError(f"{self.source.name} is too short: it needs a second or more.")
            self.controller.set_calibrations(calibrate_on_recording(envelopes[:, :muscles]))
        else:
            self.begin(Routine(_CALIBRATION[: 1 + muscles], RATE_HZ, _READY_S, _HOLD_S))

    def begin(self, exercise: Exercise | None) -> None:
        """Start an exercise, or with None go back to free use of the hand."""
        self.exercise = exercise
        self.controller.is_paused = isinstance(exercise, Routine)
        self.controller.hand = Hand(has_object=not isinstance(exercise, Tracking | TargetTest))
        self.controller.configure(self.controller.settings)

    def step(self, seconds: float) -> Exercise | None:
        """Returns an exercise that has just ended. A refused calibration keeps the last one."""
        self._seconds += seconds
        self.source.move(self.present_efforts())
        exercise = self.exercise
        for envelopes in self.controller.steps(self.source.read(seconds).of(self.sensors)):
            match exercise:
                case Routine(is_done=False):
                    exercise.take(np.array([envelopes]))
                case Tracking():
                    exercise.step(self.hand.closure)
                case EggGame() | TargetTest():
                    exercise.step(self.hand)
        if not (exercise and exercise.is_done):
            return None
        self.begin(None)
        if isinstance(exercise, Routine):
            self.controller.wait_for_rest()
            rest, *contractions = exercise.results.values()
            self.controller.set_calibrations(calibrate(rest, contractions))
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


@functools.cache
def _healthy_calibrations() -> Sequence[MuscleCalibration]:
    """Calibrations for healthy simulated muscles, so the hand works at once and faults show."""
    source, envelopes = SimulatedMuscles(), []
    for task in _CALIBRATION:
        source.move(task.efforts)
        source.read(_READY_S)
        envelope = source.read(_HOLD_S).envelope
        assert envelope is not None
        envelopes.append(envelope)
    return calibrate(envelopes[0], envelopes[1:])
