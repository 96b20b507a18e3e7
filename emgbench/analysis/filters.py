"""IIR filter design, as sections: rows of numerator, then denominator, coefficients.

This duplicates `scipy.signal`, which the tests compare it with. Importing that takes a second and
80 MB in both the window and the engine, so real-time code avoids it.
"""

from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from emgbench.arrays import Floats

_ONE, _S, _S_SQUARED = [0, 0, 1], [0, 1, 0], [1, 0, 0]


def butterworth(
    kind: Literal["lowpass", "highpass"], cut_hz: float, rate_hz: float, order: int
) -> Floats:
    cut, is_low = _warped(cut_hz, rate_hz), kind == "lowpass"
    above = np.multiply(_ONE, cut**2) if is_low else _S_SQUARED
    sections = [_bilinear(above, _with_conjugate(cut * pole)) for pole in _upper_poles(order)]
    if order % 2:
        sections.append(_bilinear([0, cut] if is_low else [1, 0], [1, cut]))
    return np.array(sections)


def band_pass(low_hz: float, high_hz: float, rate_hz: float, order: int) -> Floats:
    """Butterworth, 3 dB down at both edges and of `order` on each side."""
    low, high = _warped(low_hz, rate_hz), _warped(high_hz, rate_hz)
    width = high - low
    belows = [
        _with_conjugate(root)
        for pole in _upper_poles(order)
        for root in np.roots([1, -width * pole, low * high])
    ]
    if order % 2:
        belows.append([1, width, low * high])
    return np.array([_bilinear(np.multiply(_S, width), below) for below in belows])


def notch(centre_hz: float, quality: float, rate_hz: float) -> Floats:
    square = _warped(centre_hz, rate_hz) ** 2
    width = (1 + square) * _warped(centre_hz / quality, rate_hz)
    return _bilinear([1, 0, square], [1, width, square])[np.newaxis]


def divider(series_ohms: float, series_farads: float, load_ohms: float, rate_hz: float) -> Floats:
    """A resistor and a capacitor in parallel, feeding a resistive load."""
    capacitor, resistor = 2 * rate_hz * series_farads, 1 / series_ohms
    return _bilinear([capacitor, resistor], [capacitor, resistor + 1 / load_ohms])[np.newaxis]


def from_taps(taps: Floats) -> Floats:
    return np.concatenate([taps, np.eye(len(taps))[0]])[np.newaxis]


def power_gain(sections: Floats, frequencies_hz: Floats, rate_hz: float) -> Floats:
    delay = np.exp(-2j * np.pi * np.asarray(frequencies_hz) / rate_hz)
    above, below = (polyval(delay, half.T) for half in np.hsplit(sections, 2))
    return np.asarray(np.abs(np.prod(above / below, axis=0)) ** 2)


def noise_gain(sections: Floats) -> float:
    """The RMS that comes out for white noise of unit RMS."""
    # Log spacing resolves a band that is a sliver of the sampling rate.
    frequencies = np.geomspace(1e-6, 0.5, 4000)
    return float(np.sqrt(2 * np.trapezoid(power_gain(sections, frequencies, 1.0), frequencies)))


def _warped(frequency_hz: float, rate_hz: float) -> float:
    """Pre-warping: the analogue frequency that the bilinear transform maps to this one."""
    if not 0 < frequency_hz < rate_hz / 2:
        raise ValueError(f"{frequency_hz:g} Hz is outside the band of a {rate_hz:g} Hz rate")
    return float(np.tan(np.pi * frequency_hz / rate_hz))


def _upper_poles(order: int) -> list[complex]:
    """One of each conjugate pair of a Butterworth low-pass that cuts at 1."""
    return [np.exp(1j * np.pi * (order + 1 + 2 * n) / (2 * order)) for n in range(order // 2)]


def _with_conjugate(pole: complex) -> list[float]:
    return [1, -2 * pole.real, abs(pole) ** 2]


def _bilinear(above: ArrayLike, below: list[float]) -> Floats:
    """The bilinear transform, s = (z-1) / (z+1), of a first- or second-order analogue section."""
    powers = [[1, -2, 1], [1, 0, -1], [1, 2, 1]] if len(below) == 3 else [[1, -1, 0], [1, 1, 0]]
    section = np.concatenate([np.dot(above, powers), np.dot(below, powers)])
    return np.asarray(section / section[3])
