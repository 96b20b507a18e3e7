"""The two electrodes of a socket. An electrode's own faults go to the first of them."""

from collections.abc import Collection

import numpy as np

from emgbench.arrays import Floats
from emgbench.profiles.profile import Profile
from emgbench.simulation.compensation import FatigueCompensator
from emgbench.simulation.electrode import ElectrodeModel, Tap
from emgbench.simulation.faults import Fault
from emgbench.simulation.room import ROOMS, Room, RoomModel
from emgbench.simulation.skin import Skin, SkinPotential

_CROSSTALK = 0.3


class SocketModel:
    def __init__(self, profile: Profile, rate_hz: float, mains_hz: int) -> None:
        self._models = [ElectrodeModel(profile, rate_hz, mains_hz, seed) for seed in range(2)]
        self._rate_hz = rate_hz
        self._faults: Collection[Fault] = ()
        self._room: RoomModel | None = None
        self._potential = SkinPotential(rate_hz)

    def configure(
        self,
        profile: Profile,
        mains_hz: int,
        faults: Collection[Fault],
        room: Room = ROOMS["ideal"],
    ) -> None:
        """Changing the room restarts the warm-up drift."""
        self._faults = faults
        if room == ROOMS["ideal"]:
            self._room = None
        elif self._room is None or (self._room.room, self._room.mains_hz) != (room, mains_hz):
            self._room = RoomModel(room, self._rate_hz, mains_hz)
        self._models[0].configure(profile, mains_hz, set(faults) - {Fault.MISMATCH})
        self._models[1].configure(profile, mains_hz, set(faults) & {Fault.MISMATCH})

    def turn_skin_switch(self, position: Skin) -> None:
        self._potential.target_v = position.potential_v
        for model in self._models:
            model.set_skin(position)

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
        if (potential_v := self._potential.render(len(pairs_v))).any():
            pairs_v = pairs_v + np.outer(potential_v, [0.5, -0.5])[:, np.newaxis]
        if self._room:
            pairs_v = self._room.at_contacts(pairs_v)
        each_v = [model.taps(*pairs_v[:, n].T) for n, model in enumerate(self._models)]
        taps_v = np.stack(each_v[::-1] if Fault.SWAPPED in self._faults else each_v, axis=1)
        if self._room:
            taps_v[:, :, self.output_tap] = self._room.at_input(taps_v[:, :, self.output_tap])
        return taps_v
