"""Samples that never arrived: gaps, and values that a receiver held or filled in."""

import numpy as np

from emgbench.analysis.artefacts.runs import flags_of, runs_of
from emgbench.analysis.kind import clipped_share
from emgbench.arrays import Flags, Floats

_CHANCE = 1e-9
_AROUND_S = 0.1
_SHORTEST_S, _SHORTEST_ON_A_RAIL_S = 0.008, 0.05
_FEWEST_FILLED, _OVER_CHANCE, _MOST_FILLED_SHARE = 5, 4.0, 0.2


def find_stuck(samples: Floats, rate_hz: float) -> tuple[Flags, Flags]:
    """Where the signal holds one value for longer than chance allows: mid-range, and on a rail.

    A coarse converter repeats values at rest, and some files repeat every row. So each run is
    judged by how often values repeat on its quieter side.
    """
    repeats = np.diff(samples, prepend=np.nan) == 0
    runs = runs_of(repeats)
    runs = runs[runs[:, 1] - runs[:, 0] > _SHORTEST_S * rate_hz]
    reach = max(20, round(_AROUND_S * rate_hz))
    stuck = np.array([_is_too_long(repeats, start, end, reach) for start, end in runs], bool)
    runs, values = runs[stuck], samples[runs[stuck, 0]]
    is_extreme = (values == np.nanmin(samples)) | (values == np.nanmax(samples))
    is_railed = is_extreme & (values != 0)  # Zeros are a receiver's filling, even at an extreme.
    is_long = runs[:, 1] - runs[:, 0] >= _SHORTEST_ON_A_RAIL_S * rate_hz
    runs[:, 0] -= 1
    return flags_of(runs[~is_railed], len(samples)), flags_of(
        runs[is_railed & is_long], len(samples)
    )


def find_filled(samples: Floats) -> Flags:
    """Packets too short to tell one by one. Together they give far more alike values than chance.

    Most of the samples are not filled in. If they seem to be, the converter is coarse.
    """
    found = np.zeros(len(samples), bool)
    for flags in (_at_one_value(samples), _held_briefly(samples)):
        found |= flags & (flags.mean() < _MOST_FILLED_SHARE)
    return found


def _at_one_value(samples: Floats) -> Flags:
    values, counts = np.unique(samples[np.isfinite(samples)], return_counts=True)
    if len(values) < _FEWEST_FILLED:
        return np.zeros(len(samples), bool)
    second, first = np.argsort(counts)[-2:]
    is_a_rail = first in {0, len(values) - 1} and (values[first] or clipped_share(samples))
    stands_out = counts[first] > _OVER_CHANCE * (counts[second] + _FEWEST_FILLED)
    return np.asarray((samples == values[first]) & (stands_out and not is_a_rail))


def _held_briefly(samples: Floats) -> Flags:
    """By chance, a moving signal would far more often pause to within one step of the converter."""
    steps = np.nan_to_num(abs(np.diff(samples, prepend=np.nan, append=np.nan)), nan=np.inf)
    least = steps[steps > 0].min()
    runs = runs_of(steps < 1.5 * least) if np.isfinite(least) else np.zeros((0, 2), int)
    is_amid_movement = np.minimum(steps[runs[:, 0] - 1], steps[runs[:, 1]]) > 3.5 * least
    is_inside = (samples[runs[:, 0]] > np.nanmin(samples)) & (
        samples[runs[:, 0]] < np.nanmax(samples)
    )
    runs = runs[is_amid_movement & is_inside & (np.diff(runs)[:, 0] > 1)]
    is_held = np.diff(np.r_[0, np.cumsum(steps > 0)][runs])[:, 0] == 0
    stands_out = is_held.sum() >= _FEWEST_FILLED + _OVER_CHANCE / 2 * np.sum(~is_held)
    return flags_of(runs[is_held & stands_out], len(samples))


def find_clipped(samples: Floats) -> Flags:
    """Samples at the lowest or the highest value, if more of them are there than chance puts."""
    is_extreme = (samples == np.nanmin(samples)) | (samples == np.nanmax(samples))
    return np.asarray(is_extreme & (clipped_share(samples) > 0))


def _is_too_long(repeats: Flags, start: int, end: int, reach: int) -> bool:
    sides = repeats[max(0, start - 1 - reach) : start - 1], repeats[end : end + reach]
    chances = [(side.sum() + 1) / (len(side) + 2) for side in sides if len(side) > reach // 2]
    return bool(chances) and bool(max(chances) ** (end - start) < _CHANCE)
