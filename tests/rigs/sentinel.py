"""A process that only naps, and so learns how late this machine wakes a program.

For each line that it is sent, it prints its worst since the last: seconds late, and the share of
the time in which some program was waiting for a core. It imports nothing of the product's.
"""

import sys
import threading
import time
from pathlib import Path

NAP_S, PRESSURE_EVERY_S = 0.01, 0.5


def stalled_s(pressure):
    """Linux alone counts this."""
    try:
        return int(pressure.read_text().split("total=")[1].split()[0]) / 1e6
    except (OSError, IndexError):
        return 0.0


class Sentinel:
    def __init__(self, pressure):
        self._pressure = pressure
        self._late_s = self._share = 0.0
        self._woke_s = time.monotonic()

    def nap_for_ever(self):
        since_s, before_s = self._woke_s, stalled_s(self._pressure)
        while True:
            time.sleep(NAP_S)
            now_s = time.monotonic()
            self._late_s, self._woke_s = max(self._late_s, now_s - self._woke_s - NAP_S), now_s
            if now_s - since_s > PRESSURE_EVERY_S:
                total_s = stalled_s(self._pressure)
                self._share = max(self._share, min(1, (total_s - before_s) / (now_s - since_s)))
                since_s, before_s = now_s, total_s

    def take_worst(self):
        """A hold-up that has only just ended counts too."""
        now_s = time.monotonic()
        worst = max(self._late_s, now_s - self._woke_s - NAP_S), self._share
        self._late_s, self._share, self._woke_s = 0.0, 0.0, now_s
        return worst


if __name__ == "__main__":
    sentinel = Sentinel(Path(sys.argv[1]))
    threading.Thread(target=sentinel.nap_for_ever, daemon=True).start()
    for _ in sys.stdin:
        print(*sentinel.take_worst(), flush=True)
