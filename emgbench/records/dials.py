"""The levels at which a patient's two gain dials were left."""

from enum import StrEnum

import msgspec

from emgbench.storage.dates import now
from emgbench.storage.documents import Format
from emgbench.storage.ranges import Size, Volts


class Advice(StrEnum):
    WAIT = "wait"
    UP = "up"
    DOWN = "down"
    GOOD = "good"
    IMPOSSIBLE = "impossible"


class Dial(msgspec.Struct, frozen=True):
    advice: Advice = Advice.WAIT
    held_v: Volts = 0.0
    """The level that the electrode stays above during its own movement."""
    unwanted_v: Volts = 0.0
    """The level that the electrode reaches at rest, or during the other movement."""
    position: Size | None = None
    """The dial's position on its scale, if known."""

    @property
    def is_settled(self) -> bool:
        return self.advice in {Advice.GOOD, Advice.IMPOSSIBLE}


class DialSetting(msgspec.Struct, frozen=True):
    opening: Dial
    closing: Dial
    on_v: Volts
    high_v: Volts
    simulated: bool
    patient: str = ""
    date: str = msgspec.field(default_factory=now)
    source: str = ""
    assumes_volts: bool = False
    """The input's volts were not known, so its levels may be a good deal off."""

    @property
    def dials(self) -> tuple[Dial, Dial]:
        return self.opening, self.closing

    @property
    def is_settled(self) -> bool:
        return all(dial.is_settled for dial in self.dials)

    @property
    def is_good(self) -> bool:
        return all(dial.advice == Advice.GOOD for dial in self.dials)


DIAL_SETTING = Format("dials", 1, DialSetting)
