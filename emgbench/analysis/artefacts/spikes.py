"""Single samples and clicks that stand far out, as from a radio link, a supply or static."""

import numpy as np

from emgbench.analysis.artefacts.bands import local_power
from emgbench.analysis.artefacts.runs import flags_of, runs_of, widened
from emgbench.analysis.moving import moving_mean, moving_median
from emgbench.arrays import Flags, Floats

_NEAR = 4  # Samples on each side.
_OVER_NEAR = 3.0
_AROUND_S, _OVER_AROUND = 0.25, 7.0
# Sampled more slowly, a motor unit's potential is one sample too, and only its size tells.
_RESOLVES_POTENTIALS_HZ, _OVER_AROUND_IF_NOT = 900.0, 12.0
_MAYBE = 0.5  # Of those ratios.
_FEWEST_ALIKE, _ALIKE_WITHIN, _ALIKE_SHARE = 8, 0.25, 0.85
_BENDS_FROM, _BLOCK, _BLOCKS_AROUND = 12.0, 10, 25
_FEWEST_CLICKS = 4  # Real muscle gives one now and then, and so few cannot lift a level.
_BEFORE_A_CLICK, _AFTER_A_CLICK = 3, 9  # Samples, at about 1 kHz.


def find_spikes(samples: Floats, is_known: Flags, rate_hz: float) -> Flags:
    """A click of a millisecond is several fast samples, so the signal is thinned to look again."""
    is_spike, merged = _lone_samples(samples, rate_hz), int(rate_hz // _RESOLVES_POTENTIALS_HZ)
    if merged == 1:
        is_spike |= _clicks(samples, is_spike | ~is_known, rate_hz)
    for first in (0, merged // 2) if merged > 1 else ():
        rows = slice(first, first + (len(samples) - first) // merged * merged)
        thinned, has_gap = (e[rows].reshape(-1, merged).mean(axis=1) for e in (samples, ~is_known))
        found = widened(_lone_samples(thinned, rate_hz / merged), 1)
        found |= _clicks(thinned, found | (has_gap > 0), rate_hz / merged)
        is_spike[rows] |= np.repeat(found, merged)
    return is_spike


def _lone_samples(samples: Floats, rate_hz: float) -> Flags:
    """Muscle bends the samples around a peak as well. A spike leaves them on their course."""
    steps = np.diff(np.pad(samples, _NEAR + 1, "reflect"))
    sizes, count = np.abs(steps), len(samples)
    into, out_of = steps[_NEAR : _NEAR + count], steps[_NEAR + 1 : _NEAR + 1 + count]
    height = np.minimum(abs(into), abs(out_of)) * (into * out_of < 0)
    others = [sizes[n : n + count] for n in (*range(_NEAR), *range(_NEAR + 2, 2 * _NEAR + 2))]
    near = np.maximum.reduce([abs(into + out_of), *others])
    stands_out = height > _MAYBE * _OVER_NEAR * near
    # Repeated values are left out of the usual step, or a coarse converter would seem to spike.
    counts = (into != 0) & ~stands_out & ~np.roll(stands_out, 1)
    total, number = (
        moving_mean(each, max(1, round(_AROUND_S * rate_hz)))
        for each in (into**2 * counts, counts.astype(float))
    )
    around = np.sqrt(abs(total) / np.maximum(number, 1e-6)) + np.where(number > 1e-6, 0, np.inf)
    least = _OVER_AROUND if rate_hz >= _RESOLVES_POTENTIALS_HZ else _OVER_AROUND_IF_NOT
    is_sure = (height > _OVER_NEAR * near) & (height > least * around)
    return np.asarray(
        is_sure | _all_of_a_size(height, stands_out & (height > _MAYBE * _OVER_AROUND * around))
    )


def _clicks(samples: Floats, is_left_out: Flags, rate_hz: float) -> Flags:
    """An amplifier gives a discharge a tail, but it still starts more sharply than a motor unit."""
    if np.mean(np.diff(samples) == 0) > 0.5:  # Held or coarse, so that every change is sharp.
        return np.zeros(len(samples), bool)
    bends = np.diff(samples, 2, prepend=samples[0], append=samples[-1])
    bend_power, power = (
        local_power(each, rate_hz, _BLOCK / rate_hz)
        for each in (bends, samples - moving_mean(samples, 3 * _BLOCK))
    )
    usual = np.repeat(moving_median(bend_power[::_BLOCK], _BLOCKS_AROUND), _BLOCK)[: len(bends)]
    least = _BENDS_FROM**2 * np.maximum(usual, np.median(usual))
    is_sharp = (bends**2 > least) & (bend_power > power) & ~widened(is_left_out, 1)
    found = flags_of(runs_of(is_sharp) + np.array([-_BEFORE_A_CLICK, _AFTER_A_CLICK]), len(bends))
    return found & (len(runs_of(found)) >= _FEWEST_CLICKS)


def _all_of_a_size(height: Floats, is_likely: Flags) -> Flags:
    """A fault repeats at one height. A motor unit, sampled at random points, does not."""
    if is_likely.sum() < _FEWEST_ALIKE:
        return np.zeros(len(height), bool)
    is_alike = abs(height / np.median(height[is_likely]) - 1) < _ALIKE_WITHIN
    return np.asarray(is_likely & is_alike & (is_alike[is_likely].mean() > _ALIKE_SHARE))
