"""The levels at which a patient's two gain dials were left."""

from enum import StrEnum

import msgspec

from emgbench.storage.archive import Archive, now
from emgbench.storage.documents import Format
from emgbench.storage.ranges import Volts


class Advice(StrEnum):
    WAIT = "wait"
    UP = "up"
    DOWN = "down"
    GOOD = "good"
    IMPOSSIBLE = "impossible"


class Dial(msgspec.Struct, frozen=True):
    advice: Advice = Advice.WAIT
    held_v: Volts = 0.0
    """What the electrode stays above in its own movement."""
    unwanted_v: Volts = 0.0
    """What it reaches at rest, or in the other movement."""


class DialSetting(msgspec.Struct, frozen=True):
    opening: Dial
    closing: Dial
    on_v: Volts
    high_v: Volts
    simulated: bool
    patient: str = ""
    date: str = msgspec.field(default_factory=now)


DIAL_SETTING = Format("dials", 1, DialSetting)
DIAL_SETTINGS = Archive(DIAL_SETTING, "dials")
