"""The prosthesis: fingers that close, a grip that holds by itself, and a wrist that turns."""

from dataclasses import dataclass
from enum import StrEnum

from emgbench.control.settings import STEP_MS

TOUCHES_AT = 0.75
"""The closure at which the fingers meet the object."""
HALF_OPEN = 0.5
"""The starting closure, from which either muscle visibly moves the hand."""
_INERTIA_MS = 30
_SQUEEZE_MS, _RELEASE_MS = 900, 120
_SERVO_OPEN_US, _SERVO_SPAN_US = 1000, 1000


class Joint(StrEnum):
    HAND = "hand"
    WRIST = "wrist"


@dataclass(frozen=True)
class Drive:
    speed: float = 0.0
    """From -1 (opening at full speed) to 1 (closing at full speed)."""
    force: float = 0.0
    position: float | None = None
    """A target position from 0 to 1. If given, `speed` is ignored."""
    joint: Joint | None = None
    """Set by a strategy that chooses the joint too."""


@dataclass
class Hand:
    closure: float = HALF_OPEN
    grip: float = 0.0
    turn: float = 0.5
    """`closure`, `grip` and `turn` run from 0 to 1. The wrist's range is half a revolution."""
    joint: Joint = Joint.HAND
    has_object: bool = True
    _speed: float = 0.0

    @property
    def position(self) -> float:
        """The position of the joint that the muscles are controlling."""
        return self.closure if self.joint == Joint.HAND else self.turn

    @property
    def is_touching(self) -> bool:
        return self.has_object and self.closure >= TOUCHES_AT

    @property
    def servo_pulse_us(self) -> int:
        return round(_SERVO_OPEN_US + _SERVO_SPAN_US * self.closure)

    def step(self, drive: Drive, travel_ms: float) -> None:
        if drive.joint not in {None, self.joint}:
            self.joint, self._speed = drive.joint or self.joint, 0.0
        self._speed += (drive.speed - self._speed) * STEP_MS / _INERTIA_MS
        moved = self.position + self._speed * STEP_MS / travel_ms
        wanted = min(max(moved if drive.position is None else drive.position, 0.0), 1.0)
        if self.joint == Joint.WRIST:
            self.turn = wanted
            return
        self.grip = self._grip_after(drive) if self.is_touching else 0.0
        if self.grip == 0 or drive.position is not None:
            self.closure = min(wanted, TOUCHES_AT) if self.has_object else wanted

    def _grip_after(self, drive: Drive) -> float:
        if drive.position is not None:
            return drive.force
        if drive.speed < 0:
            return max(0.0, self.grip + drive.speed * STEP_MS / _RELEASE_MS)
        return max(self.grip, min(self.grip + STEP_MS / _SQUEEZE_MS, drive.force))
