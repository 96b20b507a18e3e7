"""One muscle, as the controller sees it."""

from dataclasses import dataclass

from emgbench.control.calibration import MuscleCalibration
from emgbench.control.settings import STEP_MS

_HYSTERESIS = 0.75  # Hysteresis: the share of a threshold at which it releases, to stop chatter.


@dataclass
class MuscleState:
    calibration: MuscleCalibration | None = None
    """None until calibrated. An uncalibrated muscle never turns on."""
    level: float = 0.0
    is_on: bool = False
    is_high: bool = False
    is_triggered: bool = False
    for_ms: int = 0
    """How long the muscle has been in its present state, on or off."""
    before_ms: int = 0
    """How long the previous state lasted."""

    def step(self, envelope: float, is_triggered: bool) -> None:
        calibration, was_on = self.calibration, self.is_on
        self.level = calibration.level(envelope) if calibration else 0.0
        self.is_on = bool(
            calibration and self.level > calibration.on * (_HYSTERESIS if was_on else 1)
        )
        self.is_high = self.is_on and bool(
            calibration and self.level > calibration.high * (_HYSTERESIS if self.is_high else 1)
        )
        self.is_triggered = is_triggered
        self.for_ms += STEP_MS
        if self.is_on != was_on:
            self.before_ms, self.for_ms = self.for_ms, 0

    @property
    def has_started(self) -> bool:
        return self.is_on and self.for_ms == 0

    @property
    def has_ended(self) -> bool:
        return not self.is_on and self.for_ms == 0

    @property
    def drive(self) -> float:
        """The proportional drive, from 0 at the ON threshold to 1 at HIGH."""
        if self.calibration is None:
            return 0.0
        return min(
            max(
                (self.level - self.calibration.on) / (self.calibration.high - self.calibration.on),
                0.0,
            ),
            1.0,
        )
