"""One electrode over the whole test, which is what each of its conditions is compared with."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.myotest import answers_the_other
from emgbench.fitting.problem.observations import Observation, usual
from emgbench.records.dials import WHOLE_RANGE
from emgbench.records.problems import Condition

_USUAL_RIPPLE = 0.05  # Of a clinical electrode on a steady muscle.
_TOPS_OUT_SHARE = 0.5
_HEARD_FROM, _CLEAR_OF_RIPPLE = 1.5, 2.0
_OFFSET_BELOW = 0.2  # Of ON.
_LEAST_SHARE = 0.02  # Of a firm effort. A level near the floor is mostly the converter's noise.


@dataclass(frozen=True)
class Electrode:
    seen: Mapping[Condition, Observation]
    on: float
    needed: float
    """What a firm effort must reach: ON, or for a single site HIGH."""
    is_on_known: bool

    @property
    def fresh(self) -> list[Observation]:
        return [each for each in self.seen.values() if each.condition.is_fresh]

    @property
    def floor(self) -> float:
        """The electrode's offset and noise. It is never taken to be more than half of ON."""
        return float(np.fmin.reduce([self.on / 2, *(each.rest for each in self.seen.values())]))

    @property
    def firm(self) -> float:
        """A firm effort at its best, above the floor."""
        heard = [each.held for each in self.fresh if self._rises_in(each)]
        return max(max(heard, default=0.0) - self.floor, 1e-30)

    @property
    def hears_its_muscle(self) -> bool:
        """If not, there is no firm effort for anything to be a share of."""
        return any(self._rises_in(each) for each in self.fresh)

    def _rises_in(self, seen: Observation) -> bool:
        """By enough for a dial to work on. A low rest may be an offset, which no dial scales."""
        may_be_offset = self.is_on_known and seen.rest < _OFFSET_BELOW * self.on
        ripple = float(np.nan_to_num(seen.ripple)) * seen.held
        least = _CLEAR_OF_RIPPLE * ripple if may_be_offset else (_HEARD_FROM - 1) * seen.rest
        return seen.held - seen.rest > max(least, (self.needed - seen.rest) / WHOLE_RANGE)

    def can_be_turned_up(self, seen: Observation) -> bool:
        """Whether a firm effort would get far enough before what is unwanted reached ON."""
        return self.separation(seen) > (self.needed - self.floor) / (self.on - self.floor)

    def share_of(self, level: float) -> float:
        """As a share of a firm effort."""
        return max(level - self.floor, 0.0) / self.firm

    @property
    def ripple(self) -> float:
        """This muscle's own, from the conditions in which nothing else went on."""
        calm = [e.ripple for e in self.fresh if not e.missed and not e.rest >= self.on]
        return float(np.nan_to_num(usual([np.array(calm)]), nan=_USUAL_RIPPLE))

    @property
    def tops_out(self) -> bool:
        top = max(each.top for each in self.seen.values())
        shares = [each.top_share * (each.top > 0.98 * top) for each in self.fresh]
        return usual([np.array(shares)]) > _TOPS_OUT_SHARE

    @property
    def answers_the_other(self) -> bool:
        """Whether it lies over the other muscle, to judge by most positions."""
        answers = [answers_the_other(each.rest, each.held, each.other) for each in self.fresh]
        return sum(answers) > len(answers) / 2

    def separation(self, seen: Observation) -> float:
        """A firm effort over the most that the electrode usually gives unasked."""
        unwanted = float(np.fmax(seen.rest, seen.other))
        return max(self.share_of(seen.held), _LEAST_SHARE) / max(
            self.share_of(unwanted), _LEAST_SHARE
        )
