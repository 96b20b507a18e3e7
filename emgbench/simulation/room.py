"""What a real bench adds to a simulated electrode, so that a technician can practise on it."""

from typing import Annotated

import numpy as np

from emgbench.arrays import Floats
from emgbench.parameters import Parameter, Settings

ROOM_HUM = Parameter("Hum between the contacts", "V", 1e-7, 1e-4, 0, True, can_be_off=True)
GROUND_LOOP = Parameter("Hum on the output wire", "V", 1e-4, 0.1, 0, True, can_be_off=True)
WARM_UP = Parameter("Warm-up", "V", 0.01, 1, 0, True, can_be_off=True)
_HARMONICS, _SHARES = np.array([1, 3, 5]), np.array([0.84, 0.47, 0.27])  # Unit RMS together.
_OFF_MAINS_HZ, _SWELL_HZ, _SWELL = 0.07, 0.13, 0.2
_WARM_UP_S = 4.0
_STEP_V, _WANDER, _WANDER_HZ = 10 / 1024, 0.003, 0.21


class Room(Settings, frozen=True):
    hum_v_rms: Annotated[float, ROOM_HUM] = 0.0
    ground_loop_v_rms: Annotated[float, GROUND_LOOP] = 0.0
    warm_up_v: Annotated[float, WARM_UP] = 0.0
    """How far the rest level starts above where it settles."""
    has_converter: bool = False
    """Whether the output is read at 10 bits, on a wandering USB supply."""


ROOMS = {"ideal": Room(), "lifelike": Room(6e-6, 3e-3, 0.3, has_converter=True)}


class RoomModel:
    def __init__(self, room: Room, rate_hz: float, mains_hz: int) -> None:
        self.room, self.mains_hz = room, mains_hz
        self._rate_hz, self._position = rate_hz, 0
        self._times_s: Floats = np.empty(0)
        self._mains: Floats = np.empty(0)

    def at_contacts(self, pairs_v: Floats) -> Floats:
        """Add hum to (samples, electrodes, plus and minus). Call before each `at_input`."""
        self._times_s = (self._position + np.arange(len(pairs_v))) / self._rate_hz
        self._position += len(pairs_v)
        turns = np.outer(self._times_s * (self.mains_hz + _OFF_MAINS_HZ), _HARMONICS)
        self._mains = np.sqrt(2) * np.sin(2 * np.pi * turns) @ _SHARES
        swell = 1 + _SWELL * np.sin(2 * np.pi * _SWELL_HZ * self._times_s)
        hum_v = self.room.hum_v_rms * swell * self._mains
        return np.asarray(pairs_v + np.outer(hum_v, [0.5, -0.5])[:, np.newaxis])

    def at_input(self, outputs_v: Floats) -> Floats:
        """Add warm-up drift, ground-loop hum and ADC steps to (samples, electrodes)."""
        room, times_s = self.room, self._times_s
        added_v = (
            room.warm_up_v * np.exp(-times_s / _WARM_UP_S) + room.ground_loop_v_rms * self._mains
        )
        volts: Floats = outputs_v + added_v[:, np.newaxis]
        if not room.has_converter:
            return volts
        reference = 1 + _WANDER * np.sin(2 * np.pi * _WANDER_HZ * times_s)[:, np.newaxis]
        return np.asarray(np.rint(volts / (reference * _STEP_V)).clip(0, 1023) * _STEP_V)
