"""Short spectra, in which a line of interference stands out from the muscle's broad band."""

import functools

import numpy as np

from emgbench.analysis.artefacts.runs import Framing
from emgbench.arrays import Floats, Integers

_PADDING = 2
_NEIGHBOURS = _PADDING * np.outer([-1, 1], np.arange(3, 10))  # Outside the window's main lobe.
_hann = functools.lru_cache(16)(np.hanning)


def alias_hz(frequency_hz: Floats, rate_hz: float) -> Floats:
    """Where a line appears once it has been sampled."""
    return np.abs((frequency_hz + rate_hz / 2) % rate_hz - rate_hz / 2)


class Frames(Framing):
    """Power spectra of overlapping Hann frames, a row each."""

    def __init__(self, samples: Floats, rate_hz: float, seconds: float, overlaps: int = 2) -> None:
        super().__init__(len(samples), round(seconds * rate_hz), overlaps)
        spectra = np.fft.rfft(self.cut(samples) * _hann(self.length), _PADDING * self.length)
        self.power = spectra.real**2 + spectra.imag**2
        self.bin_hz = rate_hz / (_PADDING * self.length)

    def bins(self, frequencies_hz: Floats) -> Integers:
        return np.asarray(
            np.clip(np.rint(frequencies_hz / self.bin_hz), 0, self.power.shape[1] - 1).astype(int)
        )

    def peak_hz(self, frame: int, at: int) -> float:
        """A line's frequency between the bins. Its peak is a parabola in the logarithm."""
        if not 0 < at < self.power.shape[1] - 1:
            return at * self.bin_hz
        below, top, above = np.log(self.power[frame, at - 1 : at + 2] + 1e-300)
        off = 0.5 * (above - below) / max(2 * top - below - above, 1e-9)
        return float((at + np.clip(off, -1, 1)) * self.bin_hz)

    def floor_at(self, bins: Integers) -> Floats:
        """The usual power beside each bin. The higher side counts, so that a slope is no line."""
        top = self.power.shape[1] - 1
        beside = abs(top - abs(top - abs(bins[:, np.newaxis, np.newaxis] + _NEIGHBOURS))) % (
            top + 1
        )
        usual = np.sort(self.power[:, beside])[..., _NEIGHBOURS.shape[1] // 2 + 1].max(axis=-1)
        return np.asarray(np.maximum(usual, max(1e-12 * self.power.max(), 1e-300)))

    def share_of(self, line_power: Floats) -> Floats:
        """The share of each frame's power that is in lines with these peaks."""
        total = self.power.sum(axis=1)
        return np.asarray(1.5 * _PADDING * line_power / np.where(total > 0, total, 1.0))
