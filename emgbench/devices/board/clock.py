"""Estimates the board's sample count between its reports."""

import time

_USUAL_WAIT_S = 0.016
_HOARD_S = 0.1
_FORGOTTEN_AFTER_S = 1.5


class BoardClock:
    """An FTDI adapter holds reports until it has 4 kB, which is longer than the board's buffer
    lasts. The last report of each delivery is fresh, so the computer's clock bridges the wait."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self._tick: int | None = None
        # Assume that an adapter delays reports until it has shown that it does not.
        self._hoarded_s = self._delivered_s = self._looked_s = time.perf_counter()

    def hear(self, tick: int | None, ticks_heard: int) -> None:
        """Call this at every read of the port, with the ticks that the read brought."""
        now_s = time.perf_counter()
        # A large delivery after we were slow to read does not mean that the adapter delayed it.
        was_watching = now_s - self._looked_s < _HOARD_S or self._tick is None
        if ticks_heard > _HOARD_S * self._rate_hz and was_watching:
            self._hoarded_s = now_s
        if ticks_heard:
            self._tick, self._delivered_s = tick, now_s
        self._looked_s = now_s

    @property
    def is_estimated(self) -> bool:
        return self._looked_s <= self._hoarded_s + _FORGOTTEN_AFTER_S

    @property
    def tick(self) -> int | None:
        """The latest tick that the board has surely reached. None before its first report."""
        if self._tick is None or not self.is_estimated:
            return self._tick
        waited_s = self._looked_s - self._delivered_s - _USUAL_WAIT_S
        return self._tick + max(0, int(waited_s * self._rate_hz))
