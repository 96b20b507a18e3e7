"""How hard a muscle works over time, free of everything that is not muscle."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.analysis.artefacts.kinds import Artefact
from emgbench.analysis.artefacts.runs import runs_of
from emgbench.analysis.artefacts.screening import Screened
from emgbench.analysis.kind import clipped_share
from emgbench.analysis.moving import moving_median
from emgbench.arrays import Flags, Floats
from emgbench.errors import BadInputError

BLOCK_S = 0.05
_SLOWEST_FOR_LEVELS_HZ = 150
_SMOOTHED, _FEWEST_BLOCKS, _LASTING = 5, 1.5, 13  # Blocks.
_MOST_OVER_USUAL = 5.0  # In power.
_HELD_SHARE = 0.65  # Share of the top level that counts as held, excluding rise and fall.
_SHORTEST_S, _LONGEST_DIP_S = 0.5, 0.6


@dataclass(frozen=True)
class Effort:
    levels: Floats
    """Raw EMG's RMS or an envelope's mean, every 50 ms, in the samples' unit. NaN if unknown."""
    artefacts: list[Artefact]
    is_proven: Flags
    """Where a level is known to be muscle, and is not just the most that the muscle may give."""
    is_under_hum: Flags
    """Where the contact has changed, so that the muscle may not be heard."""
    is_clipped: bool = False
    is_flat: bool = False
    hum: float = 0.0
    """The hum's usual RMS, in the samples' unit."""

    @property
    def is_known(self) -> Flags:
        return np.isfinite(self.levels)

    @property
    def top(self) -> float:
        """The typical level during contractions, however little of the time they take."""
        if len(known := self.levels[self.is_known]) * BLOCK_S < _SHORTEST_S:
            return float("nan")
        lasting = np.median(sliding_window_view(known, min(_LASTING, len(known))), axis=1)
        return float(np.quantile(lasting[lasting >= 0.4 * lasting.max()], 0.6))

    @property
    def longest_hidden_s(self) -> float:
        return BLOCK_S * float(np.diff(runs_of(~self.is_known)).max(initial=0))

    def holds(self) -> list[Flags]:
        """Each contraction, as the blocks in which it is held."""
        is_held = self.levels >= _HELD_SHARE * self.top
        held = np.flatnonzero(is_held)
        parts = np.split(held, np.flatnonzero(np.diff(held) * BLOCK_S > _LONGEST_DIP_S) + 1)
        long = [part for part in parts if len(part) * BLOCK_S >= _SHORTEST_S]
        return [np.isin(np.arange(len(is_held)), part) for part in long or [held]]

    def during(self, blocks: Flags, *, proven_only: bool = False) -> Floats:
        """The known levels in these blocks, or none if they are too few to go by."""
        count = min(len(blocks), len(self.levels))
        counts = self.is_known & self.is_proven if proven_only else self.is_known
        levels = self.levels[:count][blocks[:count] & counts[:count]]
        return levels if len(levels) * BLOCK_S >= _SHORTEST_S / 2 else levels[:0]

    def in_contact(self) -> "Effort":
        return replace(self, levels=np.where(self.is_under_hum, np.nan, self.levels))

    def scaled(self, factor: float) -> "Effort":
        return replace(self, levels=factor * self.levels, hum=factor * self.hum)


def check_rate(name: str, rate_hz: float, *, is_raw: bool) -> None:
    if is_raw and rate_hz < _SLOWEST_FOR_LEVELS_HZ:
        raise BadInputError(
            f"{name} was sampled at {rate_hz:g} Hz, too slowly for raw EMG. Its level needs "
            f"{_SLOWEST_FOR_LEVELS_HZ} Hz or more."
        )


def effort_of(samples: Floats, screened: Screened, rate_hz: float, *, is_raw: bool) -> Effort:
    is_known = np.isfinite(screened.emg)
    values = np.nan_to_num(screened.emg).astype(np.float64) ** (2 if is_raw else 1)
    # Blocks have a fixed duration, so that channels of different rates stay aligned.
    blocks = (np.arange(len(values)) / (BLOCK_S * rate_hz)).astype(int)
    sums, counts = (np.bincount(blocks, weights).astype(float) for weights in (values, is_known))
    if is_raw and (has_any := counts > 0).any():
        # Whatever slipped through the screening as a lone click cannot lift a level by much.
        usual = moving_median(sums[has_any] / counts[has_any], _LASTING)
        sums[has_any] = np.minimum(sums[has_any], _MOST_OVER_USUAL * usual * counts[has_any])
    sums, near = (np.convolve(each, np.ones(_SMOOTHED))[2:-2] for each in (sums, counts))
    means = np.where(near > _FEWEST_BLOCKS * BLOCK_S * rate_hz, sums, np.nan) / np.maximum(near, 1)
    known = samples[np.isfinite(samples)]
    unrested = known if is_raw else known[known > known.min(initial=np.inf)]
    levels = np.sqrt(means) if is_raw else means
    is_proven = np.bincount(blocks, screened.is_unproven) == 0
    is_flat = is_raw and len(known) > 0 and not np.ptp(known)
    is_under_hum = np.bincount(blocks, screened.is_under_hum) > 0
    is_clipped = clipped_share(unrested) > 0.01
    return Effort(
        levels, screened.artefacts, is_proven, is_under_hum, is_clipped, bool(is_flat), screened.hum
    )
