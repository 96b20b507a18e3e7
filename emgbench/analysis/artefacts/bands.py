"""Zero-phase filters with Gaussian edges, which ring less than any other after a step."""

from collections.abc import Callable

import numpy as np

from emgbench.analysis.moving import moving_mean
from emgbench.arrays import Flags, Floats

_CUT_IN_WIDTHS = 2.1  # Where three Gaussian high-passes in a row are 3 dB down.
_SETTLING_CYCLES = 3.0
_TREND_S = 0.05


def filtered(samples: Floats, rate_hz: float, gain: Callable[[Floats], Floats], pad: int) -> Floats:
    """`gain` takes frequencies in hertz. `pad` zeros keep the ends from reaching each other."""
    length = _round_length(len(samples) + pad)
    spectrum = np.fft.rfft(samples, length) * gain(np.fft.rfftfreq(length, 1 / rate_hz))
    return np.fft.irfft(spectrum, length)[: len(samples)]


def in_quadrature(samples: Floats) -> Floats:
    """With every frequency a quarter of its cycle late."""
    length = _round_length(len(samples))
    return np.fft.irfft(-1j * np.fft.rfft(samples, length), length)[: len(samples)]


def _round_length(least: int) -> int:
    """Round lengths transform faster."""
    step = 1 << max(0, least.bit_length() - 4)
    return -(-least // step) * step


def above(samples: Floats, rate_hz: float, cut_hz: float) -> Floats:
    """A high-pass. The ends are mirrored, so that an offset makes no step."""
    pad = round(_SETTLING_CYCLES / cut_hz * rate_hz)

    def gain(frequencies_hz: Floats) -> Floats:
        return np.asarray(
            np.asarray(-np.expm1(-0.5 * (frequencies_hz * _CUT_IN_WIDTHS / cut_hz) ** 2)) ** 3
        )

    return filtered(np.pad(samples - samples.mean(), pad, "reflect"), rate_hz, gain, 0)[pad:-pad]


def local_power(samples: Floats, rate_hz: float, seconds: float) -> Floats:
    """The mean square around each sample."""
    return np.maximum(moving_mean(np.square(samples), max(1, round(seconds * rate_hz))), 0.0)


def bridged(samples: Floats, is_known: Flags, rate_hz: float) -> Floats:
    """With the baseline carried across each gap, so that filters can run."""
    if is_known.all():
        return samples
    known = np.flatnonzero(is_known)
    if not len(known):
        return np.zeros(len(samples))
    baseline = moving_mean(samples[known], max(1, round(_TREND_S * rate_hz)))
    return np.where(is_known, samples, np.interp(np.arange(len(samples)), known, baseline))
