"""Mains hum, which is followed in size and phase and subtracted. A notch filter would ring."""

from dataclasses import dataclass

import numpy as np

from emgbench.analysis.artefacts.bands import filtered, in_quadrature, local_power
from emgbench.analysis.artefacts.lines import Frames, alias_hz
from emgbench.analysis.artefacts.runs import widened
from emgbench.arrays import Flags, Floats

_NUMBERS = np.tile(np.arange(1, 21), 2)
_LINES_HZ = _NUMBERS * np.repeat([50.0, 60.0], 20)
_OFF_HZ = np.minimum(0.7 * _NUMBERS, 3.0)
_LOWEST_HZ = 15.0
_FRAMES_S = (4.0, 1.0, 0.25)  # Long ones find faint hum, and short ones a burst of it.
_OVER_NEIGHBOURS = 22.0
_SAME_LINE_BINS, _COARSEST_BIN_HZ = 4, 2.0
_LOW_HARMONICS = 5
_APART_HZ = 4.0
# A tracker also takes the EMG within 0.35 / this many hertz, so the slow one is used where it can.
_SLOW_S, _FAST_S, _PROBE_S = 0.22, 0.07, 0.02
_MOMENT_S, _WHILE_S = 0.1, 1.2
_ADDS_FROM, _DOMINATES, _STILL_HUM = 1.2, 2.0, 0.6  # In power.


@dataclass(frozen=True)
class Hum:
    samples: Floats
    steady: Floats
    """As the slow tracker has it, with next to no muscle in it."""
    is_too_sudden: Flags
    """Where it starts or stops faster than it can be followed."""
    is_restless: Flags
    """Where most of what the slow tracker leaves, for a second on end, is more of the hum."""
    lines_hz: tuple[float, ...]


def find_lines_hz(samples: Floats, rate_hz: float) -> list[float]:
    """The harmonics of 50 or 60 Hz that at some time stand out from the spectrum around them."""
    found: dict[float, float] = {}
    centres_hz = alias_hz(_LINES_HZ, rate_hz)
    for seconds in _FRAMES_S:
        frames = Frames(samples, rate_hz, seconds)
        near = frames.bins(centres_hz[:, None] + _OFF_HZ[:, None] * np.linspace(-1, 1, 25))
        floor = frames.floor_at(frames.bins(centres_hz))
        peaks = frames.power[:, near]
        is_there = peaks.max(axis=2) > _OVER_NEIGHBOURS * floor
        for line in np.flatnonzero(is_there.any(axis=0) & (centres_hz > _LOWEST_HZ)):
            power = peaks[:, line] * is_there[:, line, np.newaxis] / frames.length**2
            frame, place = np.unravel_index(power.argmax(), power.shape)
            line_hz = frames.peak_hz(int(frame), int(near[line, place]))
            if all(abs(line_hz - each) > _SAME_LINE_BINS * frames.bin_hz for each in found):
                found[line_hz] = power.max()
    return sorted(found, key=found.__getitem__, reverse=True)


def steady_hum(samples: Floats, is_known: Flags, lines_hz: list[float], rate_hz: float) -> Floats:
    return _tracked(samples, is_known, lines_hz, rate_hz, _SLOW_S)


def is_the_mains(lines_hz: list[float], rate_hz: float) -> bool:
    """Hum always has a low harmonic. Where only high ones seem to alias, it is chance."""
    is_low = _NUMBERS <= _LOW_HARMONICS
    away_hz = abs(np.subtract.outer(lines_hz, alias_hz(_LINES_HZ[is_low], rate_hz)))
    return bool(np.any(away_hz <= _OFF_HZ[is_low] + _COARSEST_BIN_HZ))


def follow_hum(samples: Floats, is_known: Flags, lines_hz: list[float], rate_hz: float) -> Hum:
    """The hum at these lines, the strongest first, judged from the known samples alone."""
    nowhere = np.zeros(len(samples), bool)
    if not lines_hz:
        return Hum(np.zeros(len(samples)), np.zeros(len(samples)), nowhere, nowhere, ())

    def power(values: Floats, seconds: float = _MOMENT_S) -> Floats:
        return local_power(values * is_known, rate_hz, seconds)

    def where_it_helps(hum: Floats) -> Floats:
        """A tracker smears a burst into the quiet around it, where subtracting would add hum."""
        return hum * (power(samples - hum) <= _ADDS_FROM * power(samples))

    waveform = steady_hum(samples, is_known, lines_hz, rate_hz)
    slow = where_it_helps(waveform)
    is_large = power(slow, 2 * _SLOW_S) > _DOMINATES * power(samples - slow, 2 * _SLOW_S)
    if not is_large.any():
        return Hum(slow, slow, nowhere, nowhere, tuple(lines_hz))

    def is_still_hum(hum: Floats, *spans_s: float) -> list[Flags]:
        left = samples - hum
        unlike = _unlike(waveform, left, is_known, rate_hz)
        return [power(unlike, s) < (1 - _STILL_HUM) * power(left, s) for s in spans_s]

    is_for_now, is_for_a_while = is_still_hum(slow, _MOMENT_S, _WHILE_S)
    is_restless = is_for_a_while & widened(is_large, 4 * _SLOW_S * rate_hz)
    lags = is_restless & is_for_now  # By chance a moment of muscle can be like the hum.
    if not lags.any():
        return Hum(slow, slow, nowhere, is_restless, tuple(lines_hz))
    fast = where_it_helps(_tracked(samples, is_known, lines_hz, rate_hz, _FAST_S))
    hum = np.where(widened(lags, _MOMENT_S * rate_hz), fast, slow)
    is_too_sudden = widened(lags & is_still_hum(fast, _MOMENT_S)[0], _MOMENT_S * rate_hz / 2)
    return Hum(hum, slow, is_too_sudden, is_restless, tuple(lines_hz))


def _tracked(
    samples: Floats, is_known: Flags, lines_hz: list[float], rate_hz: float, tracking_s: float
) -> Floats:
    weight = np.maximum(_near([0.0], is_known.astype(float), rate_hz, tracking_s), 0.3)
    hum = np.zeros(len(samples))
    # The second pass picks up what the first misses of a drifting line.
    for apart_hz in 2 * _in_turns(lines_hz):
        hum += _near(apart_hz, (samples - hum) * is_known, rate_hz, tracking_s) / weight
    return hum


def _in_turns(lines_hz: list[float]) -> list[list[float]]:
    """A gap or an end smears a line onto others, so the strongest and close ones go separately."""
    apart, close = list[float](), list[float]()
    for line_hz in lines_hz[1:]:
        is_apart = all(abs(line_hz - each) > _APART_HZ for each in apart)
        (apart if is_apart else close).append(line_hz)
    return [turn for turn in (lines_hz[:1], apart, close) if turn]


def _unlike(hum: Floats, left: Floats, is_known: Flags, rate_hz: float) -> Floats:
    """What `left` holds besides the hum's own waveform, at whatever size and phase.

    A contact changes all the harmonics together. A muscle only happens to lie near one of them.
    """

    def around(values: Floats) -> Floats:
        return _near([0.0], values * is_known, rate_hz, _PROBE_S)

    shifted = in_quadrature(hum)
    size = around(hum**2 + shifted**2) / 2
    size = np.maximum(size, 1e-9 * size.max() + 1e-300)
    for _ in range(2):
        left = left - (hum * around(left * hum) + shifted * around(left * shifted)) / size
    return left


def _near(centres_hz: list[float], samples: Floats, rate_hz: float, seconds: float) -> Floats:
    """What lies at these frequencies, averaged over a Gaussian `seconds` wide."""

    def gain(frequencies_hz: Floats) -> Floats:
        away_hz = np.full(len(frequencies_hz), np.inf)
        for centre_hz in centres_hz:
            away_hz = np.minimum(away_hz, np.abs(frequencies_hz - centre_hz))
        return np.asarray(np.exp(-0.5 * np.minimum(2 * np.pi * seconds * away_hz, 12.0) ** 2))

    return filtered(samples, rate_hz, gain, round(4 * seconds * rate_hz))
