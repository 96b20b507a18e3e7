"""A plot range that holds still."""

import math

import numpy as np

from emgbench.arrays import Floats

_SHRINK_BELOW = 0.15


class HeldRange:
    """A range that grows to fit the signal, and shrinks only once the signal is far smaller."""

    def __init__(self, top: float) -> None:
        self.top = top

    def follow(self, *traces: Floats, at_least: float = 0.0) -> float:
        peaks = (float(np.fmax.reduce(np.abs(trace), None, initial=0.0)) for trace in traces)
        peak = max(at_least, *peaks)
        if peak > self.top or 0 < peak < _SHRINK_BELOW * self.top:
            self.top = round_up(1.1 * peak)
        return self.top


def round_up(value: float) -> float:
    """The next round number."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 1.5, 2, 3, 4, 6, 8, 10) if step * decade >= value)
