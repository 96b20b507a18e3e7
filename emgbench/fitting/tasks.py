"""What a person is asked to do, and the words for it above and below the elbow."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

from emgbench.analysis.myotest import MuscleName
from emgbench.control.source import Posture


class Movement(IntEnum):
    """A muscle's own movement has that muscle's number. The extensor opens, and comes first."""

    EXTEND = 0
    FLEX = 1
    REST = 2


BOTH = (Movement.EXTEND, Movement.FLEX)
MUSCLES: dict[MuscleName, Movement] = {"extensor": Movement.EXTEND, "flexor": Movement.FLEX}


@dataclass(frozen=True)
class Task:
    movement: Movement
    effort: float = 1.0
    """What a simulated person does, where 1 is firm but comfortable."""
    manner: str = ""
    ready_s: float = 2.5
    hold_s: float = 3.0
    posture: Posture | None = None

    @property
    def efforts(self) -> tuple[float, float]:
        """Of the extensor and the flexor."""
        extensor, flexor = (self.effort * (self.movement == each) for each in BOTH)
        return extensor, flexor


@dataclass(frozen=True)
class Anatomy:
    """Each pair or triple is in the order of `Movement`."""

    muscles: tuple[str, str]
    jobs: tuple[str, str]
    names: tuple[str, str, str]
    instructions: tuple[str, str, str]
    is_above_elbow: bool = False

    def name_of(self, task: Task) -> str:
        return f"{self.names[task.movement]} {task.manner}".strip()

    def instruction_of(self, task: Task) -> str:
        is_holding_up = task.movement == Movement.REST and task.posture is not None
        words = "Relax the muscles" if is_holding_up else self.instructions[task.movement]
        return ", ".join(filter(None, [words, task.manner]))


BELOW_THE_ELBOW = Anatomy(
    ("Extensor", "Flexor"),
    ("opens", "closes"),
    ("Extend", "Flex", "Rest"),
    ("Extend, as if opening the hand", "Flex, as if closing the hand", "Relax the arm completely"),
)
ABOVE_THE_ELBOW = Anatomy(
    ("Triceps", "Biceps"),
    ("straightens", "bends"),
    ("Straighten", "Bend", "Rest"),
    (
        "Tense the triceps, as if straightening the elbow",
        "Tense the biceps, as if bending the elbow",
        "Relax the arm completely",
    ),
    is_above_elbow=True,
)
POSTURE_WORDS = {
    Posture.HANGING: "Let the arm hang",
    Posture.FORWARD: "Hold the arm forward",
    Posture.OVERHEAD: "Hold the arm overhead",
    Posture.LOADED: "Hold the arm forward, with a load of 1 to 2 kg",
}


class HasLevel(Protocol):
    @property
    def is_above_elbow(self) -> bool: ...


def anatomy_of(known: HasLevel | None) -> Anatomy:
    """Of a limb, or of a result that says which it was measured on."""
    return ABOVE_THE_ELBOW if known and known.is_above_elbow else BELOW_THE_ELBOW
