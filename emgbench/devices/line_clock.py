"""When each printed line was sampled. A sketch keeps no time, and its lines come in bursts."""

from collections import deque

import numpy as np

from emgbench.arrays import Floats

_FITTED_S, _FEWEST_FITTED = 0.5, 6
_CATCH_UP_S = 0.25
_MOST_CAUGHT_UP = 0.3  # The cap for one burst, or a long one would be stretched by its own delay.
_USUAL_LATENCY_S = 0.02


class LineClock:
    """Follows a rate that changes as the sketch runs, as it does with the number of digits."""

    def __init__(self, period_s: float, start_s: float) -> None:
        self.last_s = start_s
        self._period_s, self._count = period_s, 0
        self._arrivals: deque[tuple[int, float]] = deque()

    def stamp(self, lines: int, arrived_s: float | None) -> Floats:
        """`arrived_s` is None if the lines waited for an unknown time before they were read."""
        self._count += lines
        end_s = self.last_s + lines * self._period_s
        if arrived_s is not None:
            fitted_s, latency_s = self._fit(arrived_s)
            end_s = self.last_s + lines * self._period_s
            end_s += (fitted_s - end_s) * min(_MOST_CAUGHT_UP, lines * self._period_s / _CATCH_UP_S)
            end_s = min(max(end_s, arrived_s - latency_s), arrived_s + self._period_s)
        end_s = max(end_s, self.last_s + 0.2 * lines * self._period_s)
        stamps_s, self.last_s = np.linspace(self.last_s, end_s, lines + 1)[1:], end_s
        return stamps_s

    def _fit(self, arrived_s: float) -> tuple[float, float]:
        """When the last line was sampled, and the longest that one can have been on its way."""
        arrivals = self._arrivals
        arrivals.append((self._count, arrived_s))
        while len(arrivals) > _FEWEST_FITTED and arrivals[0][1] < arrived_s - _FITTED_S:
            arrivals.popleft()
        counts, times_s = (np.array(arrivals) - arrivals[-1]).T
        if len(arrivals) >= _FEWEST_FITTED and times_s[0] < -_FITTED_S / 2:
            about = counts - counts.mean()
            self._period_s = max(float(about @ times_s / (about @ about)), 1e-6)
        # A line can be late, but never early.
        early_s = float(np.sort(times_s - counts * self._period_s)[len(counts) // 5])
        between_s = -times_s[0] / max(len(times_s) - 1, 1)
        return arrived_s + early_s, _USUAL_LATENCY_S + min(between_s, 0.05)
