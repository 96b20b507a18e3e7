"""Which two electrode sites best tell flexion from extension."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.site_quality import Flaw, Site, flaws_of, forces_of
from emgbench.arrays import Floats

SEPARATES_FROM = 1.6
"""The least contrast that tells the movements apart. Co-contraction gives about 1."""
_PREFERS_FROM = 1.2
_CLEAR_LEAD, _SLIGHT_LEAD = 1.3, 1.1


@dataclass(frozen=True)
class Pair:
    flexor: int
    extensor: int
    composite: float
    contrast: float
    """The composite per effort (its geometric mean), comparable between surveys of any length."""


@dataclass(frozen=True)
class Ranking:
    flexors: list[int]
    extensors: list[int]
    flexion: Floats
    extension: Floats
    composite: Floats
    """Rows are flexors, columns extensors. NaN if a site is unusable or was read separately."""
    pairs: list[Pair]
    """Best first."""
    flaws: dict[int, list[Flaw]]
    indifferent: tuple[int, ...] = ()
    """The sites of the first pair that give no more in their own movement than in the other."""

    @property
    def best(self) -> Pair | None:
        return next((pair for pair in self.pairs[:1] if pair.contrast >= SEPARATES_FROM), None)

    @property
    def is_sure(self) -> bool:
        return self.best is not None and not self.indifferent

    @property
    def lead(self) -> float | None:
        """The best pair's contrast over the runner-up's."""
        if self.best is None or len({n for p in self.pairs for n in (p.flexor, p.extensor)}) < 3:
            return None
        return self.pairs[0].contrast / self.pairs[1].contrast

    def headline(self) -> str:
        if self.best is None:
            return "No pair separates the two movements"
        return f"Flexor at site {self.best.flexor}, extensor at site {self.best.extensor}"

    def explanation(self) -> str:
        if not self.pairs:
            return "Too few sites gave a usable signal. Mend those that are flagged, and repeat."
        if self.best is None:
            return (
                "Every site responds alike to both, as when the muscles contract together. "
                "Practise gentle, separate movements, or try other places."
            )
        if self.indifferent:
            return (
                f"But site {self.indifferent[0]} gives no more in its own movement than in the "
                "other, so it may have no muscle under it. The myotest will tell."
            )
        if self.lead is None:
            return "It is the only usable pair, and it tells the movements apart."
        second = f"sites {self.pairs[1].flexor} and {self.pairs[1].extensor}"
        if self.lead < _SLIGHT_LEAD:
            return f"A near tie with {second}: choose whichever suits the socket."
        size = "clear" if self.lead >= _CLEAR_LEAD else "slight"
        return f"A {size} lead: its contrast is {100 * (self.lead - 1):.0f} % above {second}."


def rank(sites: Sequence[Site], flexors: Sequence[int], extensors: Sequence[int]) -> Ranking:
    """`flexors` and `extensors` are the numbers of the candidates among `sites`."""
    flaws = flaws_of(sites)
    logs = {
        site.number: np.log(forces_of(site)).sum(axis=1)
        if not any(flaw.disqualifies for flaw in flaws[site.number])
        else np.full(2, np.nan)
        for site in sites
    }
    placements = {site.number: site.placement for site in sites}
    # No two efforts are equal, so only sites recorded at the same time can be compared.
    together = np.equal.outer([placements[n] for n in flexors], [placements[n] for n in extensors])
    differences = np.array([[logs[i] - logs[j] for j in extensors] for i in flexors])
    differences[~together] = np.nan
    flexion, extension = np.exp(differences[..., 0]), np.exp(-differences[..., 1])
    composite, efforts = flexion * extension, len(sites[0].flexion)
    pairs = [
        Pair(flexors[i], extensors[j], float(value), float(value) ** (1 / efforts))
        for (i, j), value in np.ndenumerate(composite)
        if flexors[i] != extensors[j] and np.isfinite(value)
    ]
    pairs.sort(key=lambda pair: -pair.composite)
    flawed = {number: found for number, found in flaws.items() if found}
    best = (pairs[0].flexor, pairs[0].extensor) if pairs else ()
    least = efforts * np.log(_PREFERS_FROM)
    indifferent = tuple(n for own, n in enumerate(best) if logs[n][own] - logs[n][1 - own] < least)
    return Ranking(
        list(flexors), list(extensors), flexion, extension, composite, pairs, flawed, indifferent
    )
