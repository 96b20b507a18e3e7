"""An output and an input, chosen independently and opened together."""

from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Self

from emgbench.devices.interface import Input, InputInfo, Output, OutputInfo
from emgbench.devices.soundcard import SoundCardInput, SoundCardOutput
from emgbench.devices.virtual import VirtualInput, VirtualOutput
from emgbench.electrode.profile import Profile
from emgbench.files.setup import FULL_SCALE, Backend, RigSettings

LIVE_BUFFER_S = 0.04
"""Short enough for a knob to feel immediate."""
CHECK_BUFFER_S = 0.1
"""A check waits out the buffer after every block, and can repeat one that had a gap."""
STEADY_BUFFER_S = 0.25
"""For work with no knobs, where only a gap matters."""


@dataclass(frozen=True)
class RigInfo:
    output: OutputInfo
    input: InputInfo

    def describe(self) -> str:
        if self.output.simulated and self.input.simulated:
            return self.input.name
        return " → ".join(
            side.name if side.simulated or side.calibrated_on else f"{side.name} (uncalibrated)"
            for side in (self.output, self.input)
        )

    def describe_calibration(self) -> str:
        return f"Output {_standing(self.output)}; input {_standing(self.input)}"


def _standing(side: OutputInfo | InputInfo) -> str:
    if side.simulated:
        return "simulated"
    return f"calibrated {side.calibrated_on}" if side.calibrated_on else "uncalibrated"


class Rig:
    def __init__(self, output: Output, input_: Input) -> None:
        self.output = output
        self.input = input_
        self.info = RigInfo(output.info, input_.info)

    @classmethod
    def open(cls, settings: RigSettings, profile: Profile, mains_hz: int, buffer_s: float) -> Self:
        """`profile` and `mains_hz` describe the electrode that a virtual input simulates."""
        with ExitStack() as undo:
            input_ = undo.enter_context(closing(_open_input(settings, profile, mains_hz)))
            output = _open_output(settings, buffer_s)  # Last: from now on it must be fed.
            undo.pop_all()
        return cls(output, input_)

    @property
    def dropouts(self) -> int:
        return self.output.underruns + self.input.overruns

    def close(self) -> None:
        with closing(self.input):
            self.output.close()


def _open_output(settings: RigSettings, buffer_s: float) -> Output:
    if settings.output.backend == Backend.SOUNDCARD:
        return SoundCardOutput(settings, buffer_s)
    return VirtualOutput(settings.full_scale_v or FULL_SCALE.default)


def _open_input(settings: RigSettings, profile: Profile, mains_hz: int) -> Input:
    if settings.input.backend == Backend.SOUNDCARD:
        return SoundCardInput(settings)
    return VirtualInput(profile, mains_hz)
