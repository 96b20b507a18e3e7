"""How well a signal matches itself a moment later. Machines repeat, and muscle does not."""

import numpy as np

from emgbench.analysis.artefacts.runs import Framing
from emgbench.arrays import Floats

REPEATS_FROM = 0.65  # Correlation.
_FRAME_S, _LONGEST_LAG_S = 1.2, 0.5
_FINE_HZ = 1000  # A period is seldom a whole number of slow samples.


class Likeness(Framing):
    """The correlation of each frame with itself at each lag, a row a frame."""

    def __init__(self, samples: Floats, rate_hz: float) -> None:
        super().__init__(len(samples), round(_FRAME_S * rate_hz), overlaps=3)
        frames, length = self.cut(samples), self.length
        finer, size = -int(-_FINE_HZ // rate_hz), 1 << (3 * length // 2).bit_length()
        lags = np.arange(finer * min(round(_LONGEST_LAG_S * rate_hz), length // 2))
        products = finer * np.fft.irfft(abs(np.fft.rfft(frames, size)) ** 2, finer * size)[:, lags]
        sums = np.cumsum(np.pad(frames**2, ((0, 0), (1, 0))), axis=1)
        head, tail = sums[:, length - lags // finer], sums[:, -1:] - sums[:, lags // finer]
        self._lags_s = lags / (finer * rate_hz)
        self._correlations = products / (np.sqrt(head * abs(tail)) + 0.01 * sums[:, -1:] + 1e-300)

    def best(self, from_s: float, to_s: float = _LONGEST_LAG_S) -> Floats:
        """Each frame's highest correlation among these lags."""
        within = self._correlations[:, (self._lags_s >= from_s) & (self._lags_s <= to_s)]
        return np.asarray(within.max(axis=1, initial=0.0))
