"""The kinds of artefact, and where one was found."""

from collections.abc import Iterable
from enum import StrEnum

import msgspec

from emgbench.storage.ranges import Duration

_JOINED_WITHIN_S = 0.2


class ArtefactKind(StrEnum):
    """In order of gravity."""

    LIFT_OFF = "lift-off"
    PHONE = "phone"
    LOST = "lost"
    HUM = "hum"
    HEARTBEAT = "heartbeat"
    SPIKE = "spike"

    @property
    def is_grave(self) -> bool:
        """The muscle is hidden for as long as it lasts. The others can mostly be taken out."""
        return self in {ArtefactKind.LIFT_OFF, ArtefactKind.PHONE, ArtefactKind.LOST}


class Artefact(msgspec.Struct, frozen=True):
    kind: ArtefactKind
    start_s: Duration
    end_s: Duration

    def later_by(self, seconds: float) -> "Artefact":
        return Artefact(self.kind, self.start_s + seconds, self.end_s + seconds)


def gravest(artefacts: Iterable[Artefact]) -> ArtefactKind | None:
    return next(iter(kinds_of(artefacts)), None)


def kinds_of(artefacts: Iterable[Artefact]) -> list[ArtefactKind]:
    """The gravest first."""
    found = {each.kind for each in artefacts}
    return [kind for kind in ArtefactKind if kind in found]


def between(artefacts: Iterable[Artefact], start_s: float, end_s: float) -> list[Artefact]:
    """Their parts within this stretch."""
    return [
        Artefact(each.kind, max(each.start_s, start_s), min(each.end_s, end_s))
        for each in artefacts
        if each.end_s > start_s and each.start_s < end_s
    ]


def joined(artefacts: Iterable[Artefact]) -> list[Artefact]:
    """In order of time, with those of one kind that follow closely made into one."""
    found: list[Artefact] = []
    latest: dict[ArtefactKind, int] = {}
    for each in sorted(artefacts, key=lambda each: each.start_s):
        last = found[latest[each.kind]] if each.kind in latest else None
        if last and each.start_s < last.end_s + _JOINED_WITHIN_S:
            found[latest[each.kind]] = Artefact(
                each.kind, last.start_s, max(last.end_s, each.end_s)
            )
        else:
            latest[each.kind] = len(found)
            found.append(each)
    return found


def seconds_of(artefacts: Iterable[Artefact], *kinds: ArtefactKind) -> float:
    return sum(each.end_s - each.start_s for each in artefacts if each.kind in kinds)
