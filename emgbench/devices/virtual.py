"""The virtual bench: an output paced by the clock, and electrode models as the input."""

import time

import numpy as np

from emgbench.arrays import Floats
from emgbench.devices.interface import RATE_HZ, InputInfo, OutputInfo, Reading
from emgbench.electrode.model import ElectrodeModel
from emgbench.electrode.profile import Profile
from emgbench.stimulus.generator import CHANNELS

_MOST_CATCH_UP = RATE_HZ // 2  # After a suspend, go on from now; do not replay the night.


class VirtualOutput:
    def __init__(self, full_scale_v: float) -> None:
        self.info = OutputInfo("Virtual", simulated=True, full_scale_v=full_scale_v)
        self.underruns = 0
        self._due_s: float | None = None

    def room(self) -> int:
        now_s = time.monotonic()
        self._due_s = max(self._due_s or now_s, now_s - _MOST_CATCH_UP / RATE_HZ)
        return max(0, int((now_s - self._due_s) * RATE_HZ))

    def write(self, contacts_v: Floats) -> Floats:
        if self._due_s is not None:
            self._due_s += len(contacts_v) / RATE_HZ
        return contacts_v

    def close(self) -> None:
        pass


class VirtualInput:
    def __init__(self, profile: Profile, mains_hz: int) -> None:
        self.info = InputInfo("Simulated electrode", simulated=True, full_scale_v=profile.supply_v)
        self.overruns = 0
        self._models = [
            ElectrodeModel(profile, RATE_HZ, mains_hz, seed) for seed in range(CHANNELS)
        ]

    def configure(self, profile: Profile, mains_hz: int) -> None:
        for model in self._models:
            model.configure(profile, mains_hz)

    def read(self, driven_v: Floats) -> Reading:
        contacts_v = driven_v.reshape(len(driven_v), CHANNELS, 2)
        taps_v = np.stack(
            [model.taps(*contacts_v[:, n].T) for n, model in enumerate(self._models)], axis=1
        )
        clipped = any(model.saturated for model in self._models)
        return Reading(taps_v[:, :, self._models[0].output_tap], clipped, taps_v)

    def close(self) -> None:
        pass
