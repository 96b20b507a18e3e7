"""A run of prompted efforts, each with a countdown before it. Time is counted in samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats

_SETTLING_S = 0.7  # A person takes this long to react and reach a steady effort.


@dataclass(frozen=True)
class Task:
    name: str
    instruction: str
    efforts: tuple[float, float] = (0.0, 0.0)
    """What a simulated person does with the extensor and the flexor, from 0 to 1."""


class Routine:
    def __init__(self, tasks: Sequence[Task], rate_hz: int, ready_s: float, hold_s: float) -> None:
        self.results: dict[Task, Floats] = {}
        self._waiting = list(tasks)
        self._rate_hz = rate_hz
        self._ready, self._hold = round(ready_s * rate_hz), round(hold_s * rate_hz)
        self._blocks: list[Floats] = []
        self._count = 0

    @property
    def is_done(self) -> bool:
        return not self._waiting

    @property
    def task(self) -> Task:
        return self._waiting[0]

    @property
    def is_holding(self) -> bool:
        """True once the countdown is over, while the effort is held."""
        return self._count >= self._ready

    @property
    def efforts(self) -> tuple[float, float]:
        return self.task.efforts if self.is_holding else (0.0, 0.0)

    @property
    def seconds_left(self) -> int:
        """The seconds left of the countdown, or of the hold."""
        return math.ceil((self._ready + self._hold * self.is_holding - self._count) / self._rate_hz)

    @property
    def prompt(self) -> str:
        return self.task.instruction if self.is_holding else f"Get ready: {self.task.name.lower()}"

    def take(self, block: Floats) -> None:
        self._blocks.append(block)
        self._count += len(block)
        if self._count >= self._ready + self._hold:
            first = self._ready + round(_SETTLING_S * self._rate_hz)
            samples = np.concatenate(self._blocks)[first : self._ready + self._hold]
            self.results[self._waiting.pop(0)] = samples
            self._blocks, self._count = [], 0
