"""The interface between a check and its rig: play a block, and get what the inputs read."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from emgbench.arrays import Floats
from emgbench.devices.calibration import VoltScale
from emgbench.devices.interface import RATE_HZ, InputInfo, OutputInfo
from emgbench.devices.rig import RigInfo
from emgbench.errors import BadInputError
from emgbench.profiles.profile import Profile
from emgbench.simulation import skin
from emgbench.simulation.faults import Fault
from emgbench.simulation.room import Room
from emgbench.simulation.skin import Skin, SkinPotential
from emgbench.simulation.socket import SocketModel

_IDEAL_FULL_SCALE_V = 0.1  # Enough to drive even a gain of 20 to its rails.
_NETWORKS = {
    Skin.SERIES: ("set_source", (skin.SERIES_OHMS, skin.SERIES_FARADS)),
    Skin.IMBALANCE: ("set_imbalance", (skin.IMBALANCE_OHMS, skin.IMBALANCE_FARADS)),
}


@dataclass(frozen=True)
class Capture:
    volts: Floats
    """As many rows as were played, and a column for each input. It lags by the rig's delay."""
    intact: bool = True
    """False if the rig dropped samples since the last capture. Its delay has then changed too."""
    supply_v: Floats | None = None
    """Readings of the electrode's supply over the same time, where the rig takes them."""
    card_pin_v: Floats | None = None
    """Readings of the Arduino's second pin, which measures the sound card's output."""


class CaptureRig(Protocol):
    info: RigInfo

    def play(self, contacts_v: Floats) -> Capture: ...


class SkinSwitch(Protocol):
    positions: Collection[Skin]
    """The positions that the switch has, besides `BARE`."""

    def turn(self, position: Skin) -> None: ...


class Electrode(Protocol):
    def process(self, plus: Floats, minus: Floats, /) -> Floats: ...


class ModelRig:
    """An ideal rig around anyone's model of one electrode. It is its own `SkinSwitch`."""

    info = RigInfo(
        OutputInfo("Ideal rig", simulated=True, scale=VoltScale(_IDEAL_FULL_SCALE_V), channels=1),
        InputInfo("Electrode model", simulated=True, scale=VoltScale(math.inf, trims=(1.0,))),
    )

    def __init__(self, make: Callable[[int], Electrode]) -> None:
        self._model = make(RATE_HZ)
        if not callable(getattr(self._model, "process", None)):
            raise BadInputError("make(rate_hz) must return an object with process(plus, minus).")
        self._potential = SkinPotential(RATE_HZ)
        self._networks = {
            position: (setter, values)
            for position, (name, values) in _NETWORKS.items()
            if callable(setter := getattr(self._model, name, None))
        }
        self._position = Skin.BARE
        self.positions: Collection[Skin] = {
            *self._networks,
            *(each for each in Skin if each.potential_v),
        }

    def turn(self, position: Skin) -> None:
        if self._position in self._networks:
            self._networks[self._position][0](0.0, 0.0)
        if position in self._networks:
            setter, values = self._networks[position]
            setter(*values)
        self._position, self._potential.target_v = position, position.potential_v

    def play(self, contacts_v: Floats) -> Capture:
        half_v = self._potential.render(len(contacts_v)) / 2
        answer = self._model.process(contacts_v[:, 0] + half_v, contacts_v[:, 1] - half_v)
        return checked_answer(answer, len(contacts_v))


def checked_answer(answer: Floats, count: int) -> Capture:
    """Validates the output of a user's model, and wraps it as a capture."""
    volts = np.array(answer, dtype=np.float64)
    if volts.shape != (count,):
        raise BadInputError(
            f"The model returned shape {volts.shape} for {count} samples. "
            "process() must return one value for each."
        )
    if not np.isfinite(volts).all():
        raise BadInputError("The model returned NaN or infinity. Is one of its filters unstable?")
    return Capture(volts[:, np.newaxis])


class VirtualRig:
    """The virtual bench, as fast as it can be computed. It is its own `SkinSwitch`."""

    positions: Collection[Skin] = tuple(Skin)

    def __init__(
        self,
        profile: Profile,
        mains_hz: int,
        faults: tuple[Fault, ...] = (),
        full_scale_v: float | None = None,
        room: Room | None = None,
    ) -> None:
        self.info = RigInfo(
            OutputInfo(
                "Virtual", simulated=True, scale=VoltScale(full_scale_v or _IDEAL_FULL_SCALE_V)
            ),
            InputInfo("Simulated electrode", simulated=True, scale=VoltScale(math.inf)),
        )
        self._socket = SocketModel(profile, RATE_HZ, mains_hz)
        self._socket.configure(profile, mains_hz, faults, room or Room())

    def turn(self, position: Skin) -> None:
        self._socket.turn_skin_switch(position)

    def play(self, contacts_v: Floats) -> Capture:
        return Capture(self._socket.taps(contacts_v)[:, :, self._socket.output_tap])
