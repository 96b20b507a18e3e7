"""The rings through which the engine's samples reach the window."""

from dataclasses import dataclass, field

from emgbench.devices.interface import RATE_HZ
from emgbench.electrode.model import Tap
from emgbench.engine.loop import Block
from emgbench.engine.ring import Ring
from emgbench.stimulus.generator import CHANNELS, differences

_CAPACITY = 20 * RATE_HZ


@dataclass(frozen=True)
class Streams:
    """Separate rings, because the output and the input may each have a clock of their own."""

    emg_v: Ring = field(default_factory=lambda: Ring(_CAPACITY, CHANNELS))
    hum_v: Ring = field(default_factory=lambda: Ring(_CAPACITY, CHANNELS))
    taps_v: Ring = field(default_factory=lambda: Ring(_CAPACITY, CHANNELS, len(Tap)))

    def publish(self, block: Block) -> None:
        self.emg_v.write(differences(block.contacts_v))
        self.hum_v.write((block.contacts_v[:, 0::2] + block.contacts_v[:, 1::2]) / 2)
        self.taps_v.write(block.taps_v)
