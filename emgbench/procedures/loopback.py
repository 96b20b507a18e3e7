"""The loopback self-test: an output pair wired straight to both inputs."""

import math
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.capture import CaptureRig
from emgbench.checks.electrode.measure.driver import LONGEST_DELAY_S
from emgbench.checks.tones import Tone, render, samples_in, tone_rms
from emgbench.errors import DeviceError
from emgbench.stimulus.generator import CONTACTS

_TONES_HZ = (186.0, 310.0)  # Whole cycles in the window, so neither leaks into the other.
_WINDOW_S, _END_S = 0.5, 0.05
_QUIET, _USUAL, _LOUD = 0.004, 0.2, 0.7  # Of full scale.
_MOST_MIXED = 0.02
_NAMES = ("plus", "minus")


@dataclass(frozen=True)
class Loopback:
    problems: list[str]
    imbalance: float | None
    """The mismatch of plus and minus, the inputs' own included. None if not measurable."""


def heard_through(rig: CaptureRig, contacts_v: Floats) -> Floats:
    """The last half second of the answer, by when any rig's delay is over."""
    for _ in range(4):
        capture = rig.play(contacts_v)
        if capture.intact:
            return capture.volts[-samples_in(_WINDOW_S + _END_S) : -samples_in(_END_S)]
    raise DeviceError(
        "The computer kept leaving gaps in the signal. Close other programs and try again."
    )


def loop_back(rig: CaptureRig, channel: int) -> Loopback:
    """Tests one channel, whose plus must be wired to input 1 and minus to input 2."""
    usual = _gains(rig, channel, _USUAL)
    floor = 10 * max(rig.info.input.noise_v_rms, 1e-4) / _USUAL
    silent = [name for name, row in zip(_NAMES, usual, strict=True) if row.max() < floor]
    if silent:
        return Loopback([f"Nothing comes back from {' or '.join(silent)}. Check the wires."], None)
    if usual[0, 1] > usual[0, 0] * 2 and usual[1, 0] > usual[1, 1] * 2:
        return Loopback(["Plus and minus are swapped, at the outputs or at the inputs."], None)

    straight, problems = np.diag(usual), []
    mixed = max(usual[0, 1] / straight[0], usual[1, 0] / straight[1])
    if mixed > _MOST_MIXED:
        problems.append(
            f"The two channels are mixed ({100 * mixed:.0f} %). Switch off mono and other "
            "sound effects, or use exclusive mode."
        )
    quiet = max(_QUIET, 8 * rig.info.input.noise_v_rms / straight.min())
    if (np.diag(_gains(rig, channel, quiet)) / straight).min() < 0.75:
        problems.append("A quiet signal is gated away. Switch off noise suppression on the input.")
    if (np.diag(_gains(rig, channel, _LOUD)) / straight).min() < 0.97:
        problems.append(
            "A loud signal is clipped. Lower the recording level, and switch off automatic gain."
        )
    plus, minus = _gains(rig, channel, _USUAL, (_TONES_HZ[0],) * 2)[0]
    return Loopback(problems, None if problems else float(2 * abs(plus - minus) / (plus + minus)))


def _gains(
    rig: CaptureRig, channel: int, level: float, tones_hz: tuple[float, ...] = _TONES_HZ
) -> Floats:
    """Volts RMS heard for a full-scale tone: a row for each wire, a column for each input."""
    output = rig.info.output
    length, v_rms = (
        samples_in(LONGEST_DELAY_S + _WINDOW_S + 0.2),
        level * output.scale.full_scale_v / math.sqrt(2),
    )
    contacts_v = np.zeros((length, len(CONTACTS)))
    for wire, tone_hz in enumerate(tones_hz):
        column = 2 * channel + wire if output.has_common_mode else 2 * wire
        contacts_v[:, column] = render([Tone(tone_hz, v_rms, (1.0, 0.0))], [length])[:, 0]
    heard_v = heard_through(rig, contacts_v)[:, :2].T
    return np.array([tone_rms(heard_v, tone_hz) / level for tone_hz in tones_hz])
