"""Whether a silent sensor was on the skin. Off it, it hears no muscle and far more hum."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from emgbench.analysis.effort import Effort
from emgbench.analysis.repetitions import Repeated

_HEARS_FROM, _HUMS_FROM, _FLOATS_FROM = 2.0, 20.0, 125.0  # Times rest.
_OVER_A_GOOD_CONTACT = 5.0


class OffSkin(Enum):
    POSSIBLE = auto()
    LIKELY = auto()


def doubts_of(
    movements: Sequence[Sequence[Sequence[Effort]]], table: Sequence[Sequence[Repeated | None]]
) -> dict[int, OffSkin]:
    """By muscle. Both are in the order rest, flexion, extension, and each has the flexor first."""
    hums = np.array([np.median([[e.hum for e in take] for take in each], 0) for each in movements])
    levels = np.array([[each.level if each else np.nan for each in row] for row in table])
    is_silent = [levels[1 + n, n] < _HEARS_FROM * levels[0, n] for n in range(2)]
    doubts = {}
    for own, other in ((0, 1), (1, 0)):
        rest, at_rest, moving = levels[0, own], hums[0], hums[1 + own]
        if not (is_silent[own] and moving[own] > _HUMS_FROM * rest):
            continue
        good = 0.0 if is_silent[other] else moving[other]
        # What the other sensor gained is the room's doing.
        room = max(1.0, good / max(at_rest[other], levels[0, other], 1e-30))
        if moving[own] > _OVER_A_GOOD_CONTACT * room * at_rest[own]:
            doubts[own] = OffSkin.LIKELY
        elif moving[own] > _OVER_A_GOOD_CONTACT * good:
            doubts[own] = OffSkin.LIKELY if moving[own] > _FLOATS_FROM * rest else OffSkin.POSSIBLE
    return doubts
