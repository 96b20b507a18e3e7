"""The levels at which a patient's gain dials were left, and where the dials stand."""

from enum import StrEnum

import msgspec

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.parameters import Parameter
from emgbench.storage.dates import now
from emgbench.storage.documents import Format
from emgbench.storage.ranges import Size, Volts

LOWEST_MARK, HIGHEST_MARK, WHOLE_RANGE = 1, 7, 50
"""A typical clinical electrode's dial: its marks, and the ratio of the gains at its ends."""
POSITION = Parameter("Dial position", "", 0.5, 10, 3)


class Advice(StrEnum):
    WAIT = "wait"
    UP = "up"
    DOWN = "down"
    GOOD = "good"
    IMPOSSIBLE = "impossible"
    TOO_WEAK = "too-weak"
    HIDDEN = "hidden"
    SWAPPED = "swapped"
    UNUSED = "unused"


class Dial(msgspec.Struct, frozen=True):
    advice: Advice = Advice.WAIT
    held_v: Volts = 0.0
    """The level that the electrode stays above during its own movement."""
    unwanted_v: Volts = 0.0
    """The level that the electrode reaches at rest, or during the other movement."""
    position: Size | None = None
    """The dial's position on its scale, if known."""
    aim: Size | None = None
    """The position to try next, if it is to be turned from a known one."""
    artefact: ArtefactKind | None = None
    """What hid the muscle."""

    @property
    def is_settled(self) -> bool:
        return self.advice in {Advice.GOOD, Advice.IMPOSSIBLE, Advice.TOO_WEAK, Advice.UNUSED}

    @property
    def is_to_be_turned(self) -> bool:
        return self.advice in {Advice.UP, Advice.DOWN}

    def standing_at(self, position: float | None) -> "Dial":
        """Being too weak was judged from the room above the old position, so it does not hold."""
        has_more_room = self.position and (position or LOWEST_MARK) < self.position
        advice = Advice.UP if self.advice == Advice.TOO_WEAK and has_more_room else self.advice
        return msgspec.structs.replace(self, advice=advice, position=position)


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
    is_above_elbow: bool = False

    @property
    def dials(self) -> tuple[Dial, Dial]:
        return self.opening, self.closing

    @property
    def used(self) -> dict[int, Dial]:
        """By muscle. A single site has one."""
        return {n: dial for n, dial in enumerate(self.dials) if dial.advice != Advice.UNUSED}

    @property
    def is_settled(self) -> bool:
        return all(dial.is_settled for dial in self.dials)

    def with_position(self, muscle: int, position: float | None) -> "DialSetting":
        dial = self.dials[muscle].standing_at(position)
        return msgspec.structs.replace(self, **{("opening", "closing")[muscle]: dial})

    @property
    def is_good(self) -> bool:
        return all(dial.advice == Advice.GOOD for dial in self.used.values())


DIAL_SETTING = Format("dials", 1, DialSetting)
