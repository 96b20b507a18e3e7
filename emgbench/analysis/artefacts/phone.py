"""A GSM phone, whose bursts an amplifier rectifies into pulses at 217 Hz."""

import numpy as np

from emgbench.analysis.artefacts.bands import above
from emgbench.analysis.artefacts.lines import Frames, alias_hz
from emgbench.analysis.artefacts.repeats import REPEATS_FROM, Likeness
from emgbench.analysis.artefacts.runs import closed, grown, widened
from emgbench.analysis.moving import moving_median
from emgbench.arrays import Flags, Floats

_PULSES_HZ = np.linspace(215.9, 217.5, 17)  # 216.7 Hz, on a clock that may be a little off.
_HARMONICS = np.arange(1, 5)
_FRAME_S, _FEWEST_IN_A_FRAME = 0.25, 200
_CLEAR, _FAINT = 12.0, 4.0  # Times the power beside a line.
_LEAST_SHARE = 0.15
_FADES_FOR_S = 2.0  # A faint call goes on between the moments in which it is sure.
_ONLY_LINE_SHARE = 0.6
_PATTERNS_S = (0.12, 0.48)
_ABOVE_A_HEART_HZ = 45.0  # At 125 a minute, a heart also repeats every 480 ms.
_MAINS_REPEATS_S = (0.1, 0.2)  # Whole numbers of cycles at 50 Hz and at 60 Hz alike.
_BURSTS_FROM_HZ, _BURST_S, _BURSTS_AROUND, _FRAMES_APART = 900, 0.028, 61, 4
_BURST_OVER_GAP, _BURST_OVER_USUAL, _BURST_SHARE = 15.0, 100.0, 0.3


def find_phone(samples: Floats, rate_hz: float) -> Flags:
    """Its pulses alias all over the band, so they are left out and not removed."""
    find_others = _find_bursts if rate_hz > _BURSTS_FROM_HZ else _find_multiframes
    return _find_calls(samples, rate_hz) | find_others(samples, rate_hz)


def _find_multiframes(samples: Floats, rate_hz: float) -> Flags:
    """A slow amplifier loses the pulses, but not their pattern, which repeats every 120 ms."""
    likeness = Likeness(above(samples, rate_hz, min(_ABOVE_A_HEART_HZ, rate_hz / 4)), rate_hz)
    pattern = np.maximum(*(likeness.best(0.997 * s, 1.003 * s) for s in _PATTERNS_S))
    hum = np.maximum(*(likeness.best(0.99 * s, 1.01 * s) for s in _MAINS_REPEATS_S))
    is_alike = (pattern > REPEATS_FROM) & (hum < REPEATS_FROM / 2)
    # One frame of a spiky muscle can repeat by chance.
    return likeness.samples_of(is_alike & (np.convolve(is_alike, [1, 0, 1])[1:-1] > 0))


def _find_bursts(samples: Floats, rate_hz: float) -> Flags:
    """Before it rings and while nobody speaks, a phone sends four to eight pulses at a time."""
    frames = Frames(samples, rate_hz, _BURST_S, overlaps=3)
    lines, gaps = (
        frames.power[:, frames.bins(_PULSES_HZ.mean() * np.array(n))] for n in ((1, 2), (0.5, 1.5))
    )
    usual = moving_median(lines[:, 0], _BURSTS_AROUND) + 1e-12 * frames.power.max()
    is_comb = (lines.min(axis=1) > _BURST_OVER_GAP * gaps.max(axis=1)) & (
        frames.share_of(lines.sum(axis=1)) > _BURST_SHARE
    )
    # By chance a moment of muscle can be such a comb, but it goes on before or after it.
    beside = np.pad(gaps.mean(axis=1), _FRAMES_APART, "edge")
    beside = np.maximum(beside[: -2 * _FRAMES_APART], beside[2 * _FRAMES_APART :])
    is_alone = lines[:, 0] > np.maximum(_BURST_OVER_USUAL * usual, _BURST_OVER_GAP * beside)
    return widened(frames.samples_of(is_comb & is_alone), frames.length)


def _find_calls(samples: Floats, rate_hz: float) -> Flags:
    frames = Frames(samples, rate_hz, max(_FRAME_S, _FEWEST_IN_A_FRAME / rate_hz), overlaps=4)
    combs = frames.bins(alias_hz(np.outer(_PULSES_HZ, _HARMONICS), rate_hz))
    best = frames.power[:, combs].sum(axis=2).argmax(axis=1)
    lines = np.take_along_axis(frames.power, combs[best], axis=1)
    over = lines / frames.floor_at(combs[len(combs) // 2])
    share = frames.share_of(lines.sum(axis=1))
    # A slow amplifier passes only the first line, which must then be most of the signal.
    is_comb = (np.sort(over, axis=1)[:, -2] > _CLEAR) & (over[:, 0] > _FAINT)
    is_sure = (is_comb & (share > _LEAST_SHARE)) | (
        (over[:, 0] > _CLEAR) & (frames.share_of(lines[:, 0]) > _ONLY_LINE_SHARE)
    )
    is_heard = frames.samples_of(grown(is_sure, np.sort(over, axis=1)[:, -2] > _FAINT))
    return closed(is_heard, _FADES_FOR_S * rate_hz)
