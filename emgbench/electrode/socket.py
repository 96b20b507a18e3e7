"""The two electrodes of a socket. An electrode's own faults go to the first of them."""

from collections.abc import Collection

import numpy as np

from emgbench.arrays import Floats
from emgbench.electrode.compensation import FatigueCompensator
from emgbench.electrode.faults import Fault
from emgbench.electrode.model import ElectrodeModel, Tap
from emgbench.electrode.profile import Profile

_CROSSTALK = 0.3


class SocketModel:
    def __init__(self, profile: Profile, rate_hz: float, mains_hz: int) -> None:
        self._models = [ElectrodeModel(profile, rate_hz, mains_hz, seed) for seed in range(2)]
        self._rate_hz = rate_hz
        self._faults: Collection[Fault] = ()

    def configure(self, profile: Profile, mains_hz: int, faults: Collection[Fault]) -> None:
        self._faults = faults
        self._models[0].configure(profile, mains_hz, set(faults) - {Fault.MISMATCH})
        self._models[1].configure(profile, mains_hz, set(faults) & {Fault.MISMATCH})

    def compensate_fatigue(self, on: bool, *, afresh: bool) -> None:
        for model in self._models:
            kept = None if afresh else model.compensator
            model.compensator = (kept or FatigueCompensator(self._rate_hz)) if on else None

    @property
    def output_tap(self) -> Tap:
        return self._models[0].output_tap

    @property
    def saturated(self) -> bool:
        return any(model.saturated for model in self._models)

    def taps(self, contacts_v: Floats) -> Floats:
        """From four columns of contact voltages to (samples, cables, taps)."""
        pairs_v = contacts_v.reshape(len(contacts_v), 2, 2)
        if Fault.CROSSTALK in self._faults:
            pairs_v = pairs_v + _CROSSTALK * pairs_v[:, ::-1]
        taps_v = [model.taps(*pairs_v[:, n].T) for n, model in enumerate(self._models)]
        return np.stack(taps_v[::-1] if Fault.SWAPPED in self._faults else taps_v, axis=1)
