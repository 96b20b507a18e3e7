"""The virtual bench: an output paced by the clock, and electrode models as the input."""

import time

from emgbench.arrays import Floats
from emgbench.devices.calibration import VoltScale
from emgbench.devices.interface import RATE_HZ, InputInfo, OutputInfo, Reading
from emgbench.profiles.profile import Profile
from emgbench.simulation.socket import SocketModel

_MOST_CATCH_UP = RATE_HZ // 2  # After a suspend, skip the lost time instead of replaying it.


class VirtualOutput:
    def __init__(self, full_scale_v: float) -> None:
        self.info = OutputInfo("Virtual", simulated=True, scale=VoltScale(full_scale_v))
        self.underruns = 0
        self._due_s: float | None = None

    def room(self) -> int:
        now_s = time.monotonic()
        if self._due_s is None or self._due_s < now_s - _MOST_CATCH_UP / RATE_HZ:
            self.underruns += self._due_s is not None
            self._due_s = now_s
        return max(0, int((now_s - self._due_s) * RATE_HZ))

    def write(self, contacts_v: Floats) -> Floats:
        if self._due_s is not None:
            self._due_s += len(contacts_v) / RATE_HZ
        return contacts_v

    def close(self) -> None:
        pass


class VirtualInput:
    def __init__(self, profile: Profile, mains_hz: int) -> None:
        self.info = InputInfo(
            "Simulated electrode", simulated=True, scale=VoltScale(profile.supply_v)
        )
        self.overruns = 0
        self.socket = SocketModel(profile, RATE_HZ, mains_hz)

    def read(self, driven_v: Floats) -> Reading:
        taps_v = self.socket.taps(driven_v)
        return Reading(taps_v[:, :, self.socket.output_tap], self.socket.saturated, taps_v)

    def close(self) -> None:
        pass
