"""The sound card's level, as an Arduino's second pin hears it.

The pin is sampled too slowly and too unevenly to follow a tone, so only its power is used.
"""

import math
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import CaptureRig
from emgbench.checks.electrode.measure.driver import LONGEST_DELAY_S
from emgbench.checks.tones import Tone, render, samples_in
from emgbench.devices.fixture import CARD_PIN_SHARE
from emgbench.stimulus.generator import CONTACTS

_TONES_HZ = (173.0, 173.0, 173.0, 587.0, 173.0)
"""These lie in any card's flat band, and their squares do not alias to slow beats. Two frequencies
are used to expose a capacitor that is too small, or a tone control."""
_STEPS = ((0.0, 0.0), (0.3, -0.3), (0.6, -0.6), (0.6, 0.6), (0.0, 0.0))
"""Left and right, as shares of full scale. The electrode sees their difference and the pin sees
only left, so these steps expose a floating pin, which echoes the electrode's pin, and a card that
mixes its channels."""
_STEP_S, _EDGE_S = 0.4, 0.04
_MOST_RESTS, _RECOVERED_SHARE, _RECOVERED_V = 15, 0.2, 0.1
_MOST_MISFIT = 0.06
_MOST_GAPS, _MOST_MISFITS = 8, 3  # A gap that the driver does not report leaves a misfit.
_MID_SUPPLY = (0.42, 0.58)  # Two equal resistors hold a wired pin there.
_FAINTEST_STEPS_RMS = 5  # In 10-bit steps, or in the ADC's noise. Less is over 1 % off.
_STEPS_IN_A_SUPPLY = 1024


class Unheard(Enum):
    NOT_WIRED = auto()
    FAINT = auto()
    """The pin is biased correctly, but the tone is too small."""
    MISFIT = auto()
    """The pin is biased correctly, but does not follow the left output."""
    GAPS = auto()


@dataclass(frozen=True)
class Heard:
    peak_v: float
    """The left output's peak at full scale."""
    noise_v_rms: float
    """The ADC's own noise, measured at the pin while the card is silent."""


def hear_card(rig: CaptureRig) -> Heard | Unheard:
    scale, input_ = rig.info.output.scale, rig.info.input
    if not (input_.card_pin_hz and input_.pin_v):
        return Unheard.NOT_WIRED
    v_rms = scale.full_scale_v / math.sqrt(2)
    lengths = [samples_in(_STEP_S)] * (len(_STEPS) - 1) + [samples_in(_STEP_S + LONGEST_DELAY_S)]
    contacts_v = np.zeros((sum(lengths), len(CONTACTS)))
    tones = [Tone(hz, v_rms, step) for hz, step in zip(_TONES_HZ, _STEPS, strict=True)]
    wires = [0, 1] if rig.info.output.has_common_mode else [0, 2]
    contacts_v[:, wires] = render(tones, lengths)
    spoilt = Counter[Unheard]()
    while spoilt[Unheard.GAPS] < _MOST_GAPS and spoilt[Unheard.MISFIT] < _MOST_MISFITS:
        capture = rig.play(contacts_v)
        _let_the_electrode_recover(rig, capture.volts)
        heard: Heard | Unheard = Unheard.GAPS
        if capture.intact and capture.card_pin_v is not None:
            heard = _level_in(capture.card_pin_v, input_.card_pin_hz, input_.pin_v)
        if not isinstance(heard, Unheard):
            return Heard(heard.peak_v * scale.trims[0], heard.noise_v_rms)
        if heard not in {Unheard.GAPS, Unheard.MISFIT}:
            break
        spoilt[heard] += 1
    return heard


def _let_the_electrode_recover(rig: CaptureRig, volts: Floats) -> None:
    """The tones overload the electrode, and a slow one would look stuck as its check begins."""
    edge = samples_in(_EDGE_S)
    rest_v = np.median(volts[:edge], axis=0)
    allowed_v = np.maximum(_RECOVERED_SHARE * (volts.max(axis=0) - rest_v), _RECOVERED_V)
    for _ in range(_MOST_RESTS):
        if np.all(np.median(volts[-edge:], axis=0) - rest_v < allowed_v):
            return
        volts = rig.play(np.zeros((samples_in(_STEP_S), len(CONTACTS)))).volts


def _level_in(heard_v: Floats, rate_hz: float, pin_v: float) -> Heard | Unheard:
    steps_v = _steps_in(heard_v, rate_hz)
    if steps_v is None:
        return Unheard.GAPS
    rests = steps_v.mean(axis=1) / pin_v
    if not _MID_SUPPLY[0] < rests.min() <= rests.max() < _MID_SUPPLY[1]:
        return Unheard.NOT_WIRED
    lefts, powers = np.array(_STEPS)[:, 0], steps_v.var(axis=1)
    is_on = lefts > 0
    noise_v_rms = math.sqrt(powers[~is_on].mean())
    tones_v_rms = np.sqrt(np.maximum(powers[is_on] - noise_v_rms**2, 0))
    if tones_v_rms.max() < _FAINTEST_STEPS_RMS * max(pin_v / _STEPS_IN_A_SUPPLY, noise_v_rms):
        return Unheard.FAINT
    full_v_rms = float(tones_v_rms.sum() / lefts.sum())
    if np.abs(tones_v_rms - full_v_rms * lefts[is_on]).max() > _MOST_MISFIT * tones_v_rms.max():
        return Unheard.MISFIT
    # Use the steps in antiphase, as the gain does, so that slight channel mixing cancels.
    opposed_v_rms = float(tones_v_rms[:2].sum() / lefts[is_on][:2].sum())
    return Heard(math.sqrt(2) * opposed_v_rms / CARD_PIN_SHARE, noise_v_rms)


def _steps_in(heard_v: Floats, rate_hz: float) -> Floats | None:
    """A row for each step, found by where the tone's power fits best."""
    length, edge = round(_STEP_S * rate_hz), math.ceil(_EDGE_S * rate_hz)
    pattern = np.repeat(np.array(_STEPS)[:, 0] ** 2, length)
    if len(heard_v) < len(pattern):
        return None
    fits = np.correlate((heard_v - np.median(heard_v)) ** 2, pattern - pattern.mean())
    start = int(np.argmax(fits))
    return heard_v[start : start + len(pattern)].reshape(-1, length)[:, edge:-edge]
