"""The lines that a radio lost. A sketch does not number them, so only a silence shows it."""

import math

_SILENCE_S = 0.25  # Lines that were only held up also catch up within this.
_LOST_SHARE = 0.5  # Of the silence. A smaller shortfall may be the sketch's own changing rate.
_LONGEST_GAP_S = 60.0  # A computer that has slept must not fill its memory with the gap.


class LineGaps:
    def __init__(self, rate_hz: float, start_s: float) -> None:
        self._rate_hz, self._placed_s = rate_hz, start_s
        self._waiting: list[list[float]] = []
        self._resumed_s = start_s

    def place(self, rows: list[list[float]], arrived_s: float) -> list[list[float]]:
        """The next rows, with NaN for lost ones. After a silence they wait for any backlog."""
        if not rows:
            return []
        if not self._waiting:
            self._resumed_s = arrived_s
        self._waiting += rows
        silence_s = self._resumed_s - self._placed_s - 1 / self._rate_hz
        short_s = arrived_s - self._placed_s - len(self._waiting) / self._rate_hz
        # Catching up once is enough: by the end of the wait, the next burst may be late in turn.
        is_short = silence_s > _SILENCE_S and short_s > _LOST_SHARE * silence_s
        if is_short and arrived_s < self._resumed_s + _SILENCE_S:
            return []
        lost_s = min(short_s, _LONGEST_GAP_S) if is_short else 0.0
        rows, self._waiting, self._placed_s = self._waiting, [], arrived_s
        return [[math.nan] * len(rows[0])] * round(lost_s * self._rate_hz) + rows
