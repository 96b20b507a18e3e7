"""Whether this machine kept up with real time, measured without asking the product."""

import subprocess
import sys
import time
from dataclasses import dataclass

from tests.rigs import sentinel

_lost_by_rigs_s = [0.0]


@dataclass(frozen=True)
class Limits:
    late_s: float = 0.025
    """About half of the shortest buffer that a device is given."""
    waiting_share: float = 0.5
    lost_s: float = 0.01
    """In a second. A board's crystal or resonator is never 1 % slow."""


class RigClock:
    """For a simulator that cannot catch up: what it loses is the machine's doing."""

    def __init__(self):
        self._start = None

    def has_reached(self, simulated_s):
        now_s = time.monotonic()
        started_s, from_s = self._start = self._start or (now_s, simulated_s)
        if now_s - started_s >= 1:
            lost_s = (now_s - started_s) - (simulated_s - from_s)
            _lost_by_rigs_s[0], self._start = max(_lost_by_rigs_s[0], lost_s), (now_s, simulated_s)


class Watch:
    """The sentinel has an ordinary priority, which is all that most users' programs can have."""

    def __init__(self, limits=None, pressure="/proc/pressure/cpu"):
        self._limits = limits or Limits()
        self.process = subprocess.Popen(
            [sys.executable, "-I", "-S", sentinel.__file__, pressure],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def take_lapses(self):
        """Each way in which the machine has fallen behind since the last call."""
        print(file=self.process.stdin, flush=True)
        late_s, share = map(float, self.process.stdout.readline().split())
        lost_s, _lost_by_rigs_s[0], limits = _lost_by_rigs_s[0], 0.0, self._limits
        lapses = {
            f"a program woke {1000 * late_s:.0f} ms late": late_s > limits.late_s,
            f"programs waited for a core {share:.0%} of the time": share > limits.waiting_share,
            f"a simulator lost {1000 * lost_s:.0f} ms in a second": lost_s > limits.lost_s,
        }
        return [words for words, has_happened in lapses.items() if has_happened]

    def close(self):
        self.process.kill()
        self.process.communicate()
