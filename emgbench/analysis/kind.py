"""What a recorded channel is: raw EMG, its envelope, or something else."""

import re
from enum import StrEnum

import numpy as np

from emgbench.arrays import Floats

_BLOCK_S, _FEWEST_IN_A_BLOCK = 0.12, 4
_FRAME_S, _BELOW_THE_BAND_HZ, _BAND_HZ = 0.5, (8, 20), (40, 96)
_MOST_SAMPLES_EXAMINED = 2_000_000
_EMG_UNIT = re.compile(
    r"|.*(v|volts?|counts?|adc|lsb|raw|bits?|units?|mvc|%)|a\.?u\.?|nu|adu", re.IGNORECASE
)
_OTHER_NAME = re.compile(
    r"(^|[^a-z])(acc(el\w*)?|gyro?\w*|mag(net\w*)?|force|torque|moment|temp\w*|angle|battery"
    r"|servo|pressure|trig\w*|sync|stim\w*|restimulus|glove|repetition|ecg|ekg|eda|resp|flow)([^a-z]|$)",
    re.IGNORECASE,
)
_ENVELOPE_NAME = re.compile(r"(^|[^a-z])(env\w*|rms|integ\w*|rect\w*|smooth\w*)", re.IGNORECASE)


class Kind(StrEnum):
    RAW = "raw"
    ENVELOPE = "envelope"
    OTHER = "other"


def _known(samples: Floats) -> Floats:
    head = samples[:_MOST_SAMPLES_EXAMINED]
    return head[np.isfinite(head)].astype(np.float64)


def is_flat(samples: Floats) -> bool:
    """Whether the signal is constant, apart from an ADC count or two of noise."""
    low, high = float(np.nanmin(samples)), float(np.nanmax(samples))
    values, counts = np.unique(_known(samples), return_counts=True)
    values = values[counts > 0.002 * counts.sum()] if counts.sum() > 500 else values
    if low == high or len(values) == 1:
        return low == high or bool(np.nanstd(samples) < 1e-3 * abs(values[0]))
    step = float(np.diff(values).min(initial=np.inf))
    is_count = step == 1 or step < 0.02 * max(abs(low), abs(high)) or step < 0.006
    return 1 < len(values) <= 4 and high - low < 4.5 * step and is_count


def clipped_share(samples: Floats) -> float:
    """The share of samples that pile up at the lowest or highest value, as clipped ones do."""
    values, counts = np.unique(_known(samples), return_counts=True)
    if len(values) < 20:
        return 0.0
    if values[0] == 0 and values[1] > 0.05 * values[-1]:  # No signal leads there: it is filling.
        values, counts = values[1:], counts[1:]
    ends = [(counts[0], counts[1:4]), (counts[-1], counts[-4:-1])]
    piles = [
        int(end) for end, beside in ends if end > max(5 * beside.mean(), 0.002 * counts.sum(), 4)
    ]
    return sum(piles) / int(counts.sum())


def kind_of(samples: Floats, rate_hz: float, name: str = "", unit: str | None = None) -> Kind:
    """Raw EMG swings about a steady mean. An envelope's mean rises from a floor and returns."""
    says_other = not _EMG_UNIT.fullmatch(unit or "") or _OTHER_NAME.search(name)
    known, length = _known(samples), max(_FEWEST_IN_A_BLOCK, round(_BLOCK_S * rate_hz))
    if (says_other and "emg" not in name.casefold()) or is_flat(samples):
        return Kind.OTHER
    if len(known) < 8 * length:
        return Kind.RAW
    blocks = known[: len(known) // length * length].reshape(-1, length)
    levels = blocks.mean(axis=1)
    trends = np.polynomial.legendre.legvander(np.linspace(-1, 1, length), 2)
    swings = (blocks - blocks @ np.linalg.pinv(trends).T @ trends.T).std(axis=1)
    moves = float(levels.std()) / max(float(np.sqrt(blocks.var(axis=1).mean())), 1e-30)
    if moves < (0.2 if _ENVELOPE_NAME.search(name) else 0.42) or _has_a_muscles_band(
        known, rate_hz
    ):
        return Kind.RAW
    span, follows = float(np.ptp(levels)), _correlation(swings, levels)
    is_steep = np.quantile(np.abs(np.diff(levels)), 0.98) > 0.06 * span
    signs = [
        _ENVELOPE_NAME.search(name),
        _returns_to_a_floor(levels) and np.quantile(swings, 0.15) < 0.08 * span,
        follows > 0.85,  # An envelope's ripple grows with its level; raw EMG's does not.
        follows > 0.3 and moves > 3 and is_steep,
    ]
    if any(signs):
        return Kind.ENVELOPE
    return Kind.RAW if rate_hz >= 100 and swings.max() > 0.0005 * span else Kind.OTHER


def _has_a_muscles_band(samples: Floats, rate_hz: float) -> bool:
    """Skin that stretches lifts the mean as an envelope does, but smoothing leaves no such band."""
    length = round(_FRAME_S * rate_hz)
    if rate_hz < 2 * _BAND_HZ[1] or len(samples) < 8 * length:
        return False
    frames = samples[: len(samples) // length * length].reshape(-1, length)
    power = (
        abs(np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * np.hanning(length))) ** 2
    )
    # Medians, so that neither hum nor a single jolt counts.
    below, within = (
        np.median(power[:, round(low * _FRAME_S) : round(high * _FRAME_S)], axis=1)
        for low, high in (_BELOW_THE_BAND_HZ, _BAND_HZ)
    )
    is_loud = within > max(10 * np.quantile(within, 0.1), np.quantile(within, 0.95) / 10)
    return is_loud.sum() >= 3 and bool(np.median(within[is_loud] - 2 * below[is_loud]) > 0)


def _correlation(first: Floats, second: Floats) -> float:
    return float(np.corrcoef(first, second)[0, 1]) if first.std() and second.std() else 0.0


def _returns_to_a_floor(levels: Floats) -> bool:
    """Tells an envelope from drift: only an envelope rests at a floor and returns to it."""
    floor, top = np.quantile(levels, [0.03, 0.995])
    heights = (levels - floor) / max(top - floor, 1e-30)
    resting, working = np.flatnonzero(heights < 0.12), np.flatnonzero(heights > 0.6)
    if not len(working) or len(resting) < 0.12 * len(levels):
        return False
    slopes = np.abs(np.gradient(heights))
    lies_still = np.median(slopes[resting]) < 0.15 * np.quantile(slopes, 0.98)
    comes_back = resting[0] < working[-1] and working[0] < resting[-1]
    return bool(lies_still and comes_back and heights.min() > -0.3)
