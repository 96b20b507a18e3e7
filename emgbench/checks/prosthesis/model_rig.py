"""An ideal rig around a model of a whole prosthesis."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import Capture, checked_answer
from emgbench.devices.calibration import VoltScale
from emgbench.devices.interface import RATE_HZ, InputInfo, OutputInfo
from emgbench.devices.rig import RigInfo
from emgbench.devices.settings import FULL_SCALE
from emgbench.errors import BadInputError


class Prosthesis(Protocol):
    def process(self, plus: Floats, minus: Floats, /) -> Floats: ...


class ProsthesisRig:
    info = RigInfo(
        OutputInfo("Ideal rig", simulated=True, scale=VoltScale(FULL_SCALE.default)),
        InputInfo("Simulated prosthesis", simulated=True, scale=VoltScale(math.inf, trims=(1.0,))),
    )

    def __init__(self, make: Callable[[int], Prosthesis]) -> None:
        self._model = make(RATE_HZ)
        if not callable(getattr(self._model, "process", None)):
            raise BadInputError("make(rate_hz) must return an object with process(plus, minus).")

    def play(self, contacts_v: Floats) -> Capture:
        plus_v, minus_v = (np.ascontiguousarray(contacts_v[:, n::2].T) for n in range(2))
        return checked_answer(self._model.process(plus_v, minus_v), len(contacts_v))
