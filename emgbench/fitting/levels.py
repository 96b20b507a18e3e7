"""Each sensor's level over the last moment, for a user who is placing them."""

import numpy as np

from emgbench.arrays import Floats
from emgbench.control.source import SignalSource

_MOMENT_S = 0.25
_SCRIPT = ((0.0, 0.0), (0.0, 1.0), (0.0, 0.0), (1.0, 0.0))
_SCRIPT_STEP_S = 1.2


class RecentLevels:
    def __init__(self) -> None:
        self._recent: Floats = np.zeros((0, 0))
        self._seconds = 0.0

    def follow(self, source: SignalSource, seconds: float) -> list[float]:
        """Each sensor's recent level. A simulated person flexes and extends in turn."""
        self._seconds += seconds
        source.move(_SCRIPT[int(self._seconds / _SCRIPT_STEP_S) % len(_SCRIPT)])
        samples = source.read(seconds).samples
        kept = self._recent if self._recent.shape[1] == samples.shape[1] else samples[:0]
        self._recent = np.concatenate([kept, samples])[-round(_MOMENT_S * source.rate_hz) :]
        if not len(self._recent):
            return [0.0] * samples.shape[1]
        levels = self._recent.std(axis=0) if source.is_raw else abs(self._recent.mean(axis=0))
        return [float(level) for level in levels]
