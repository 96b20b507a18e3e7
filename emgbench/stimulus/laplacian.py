"""Heavy-tailed noise, as in a light contraction: Gaussian noise whose power varies at random.

The variation is applied after the band filter, which would otherwise make it Gaussian again.
"""

import bisect
import functools

import numpy as np

from emgbench.arrays import Floats
from emgbench.stimulus.signals import Chunked, Signal, ease

_KNOTS, _KNOT_S = 32, 1 / 32


@functools.cache
def _powers() -> Floats:
    """Power levels with mean 1 and variance 4/3. Easing between them leaves 1, for kurtosis 6."""
    quantiles = -np.log1p(-(np.arange(_KNOTS) + 0.5) / _KNOTS)

    def raised(exponent: float) -> Floats:
        return np.asarray(quantiles**exponent / np.mean(quantiles**exponent))

    steps = 2**40  # The search covers exponents from 1 to 2 in this many steps.
    step = bisect.bisect(range(steps), 4 / 3, key=lambda n: raised(1 + n / steps).var())
    return raised(1 + step / steps)


class Laplacian:
    def __init__(self, noise: Signal, rate_hz: float, random: np.random.Generator) -> None:
        self._noise = noise
        length = round(_KNOT_S * rate_hz)
        shares, last = ease(np.arange(length) / length), 1.0

        def produce() -> Floats:
            """Each second shuffles the same power levels, so even a short run has the right RMS."""
            nonlocal last
            knots = np.r_[last, random.permutation(_powers())]
            last = knots[-1]
            return np.asarray(np.sqrt(knots[:-1, None] + np.diff(knots)[:, None] * shares).ravel())

        self._wander = Chunked(produce)

    def render(self, start: int, count: int) -> Floats:
        return self._noise.render(start, count) * self._wander.render(start, count)
