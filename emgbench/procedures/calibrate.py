"""Calibration with an ordinary multimeter."""

import math
import time

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.electrode.measure.driver import LONGEST_DELAY_S
from emgbench.checks.tones import Tone, render, samples_in, tone_rms
from emgbench.devices import calibration
from emgbench.errors import BadInputError
from emgbench.parameters import Parameter
from emgbench.procedures.device_procedure import DeviceFindings, DeviceProcedure
from emgbench.procedures.engine_rig import EngineRig
from emgbench.procedures.loopback import heard_through
from emgbench.procedures.operator import Operator, Question
from emgbench.stimulus.generator import CONTACTS
from emgbench.units import format_volts

TONE_HZ = 100.0  # Where the cheapest meter is still accurate.
_METER_LEVEL, _INPUT_LEVEL = 0.8, 0.25  # Of full scale.
_TONE_S = 60.0
_AC_READING = Parameter("Meter reading, AC", "V", 0.05, 10, 0.707)
_DC_READING = Parameter("Meter reading, DC", "V", 1, 9, 3.3)
_MOST_MISMATCH = 1.15  # Times `_METER_LEVEL`, this stays below full scale.
_MOST_INPUT_ERROR = 1.3


class MeterCalibration(DeviceProcedure):
    """Stores nothing unless every reading is plausible."""

    purpose = "calibration"

    def perform(self, rig: EngineRig, operator: Operator) -> DeviceFindings:
        return _calibrate(rig, operator)


def _calibrate(rig: EngineRig, operator: Operator) -> DeviceFindings:
    output, input_ = rig.info.output, rig.info.input
    operator.ask(
        Question(
            "Before you start",
            "Take the electrode off the fixture. On a sound card, set the volume where it will "
            "stay: changing it later undoes the calibration. You need a multimeter.",
        )
    )
    wires = [] if output.simulated else range(len(output.scale.trims))
    output_peaks_v = [_output_peak_v(rig, operator, wire) for wire in wires]
    if output_peaks_v and max(output_peaks_v) > _MOST_MISMATCH * min(output_peaks_v):
        raise BadInputError(
            f"The outputs differ too much ({_listed(output_peaks_v)} at full scale), so nothing "
            "was stored. Check the meter's leads and the balance control, then try again."
        )
    input_peaks_v = {}
    if not input_.simulated and (input_.dc_coupled or output_peaks_v):
        for wire in range(input_.channels):
            if peak_v := _input_peak_v(rig, operator, wire, output_peaks_v):
                input_peaks_v[wire] = peak_v

    found = DeviceFindings()
    if output_peaks_v:
        found.calibrations.append(calibration.made_today(output.scale.key, output_peaks_v))
        found.sentences.append(f"The outputs reach {_listed(output_peaks_v)} at full scale.")
    if len(input_peaks_v) == input_.channels:
        found.calibrations.append(
            calibration.made_today(input_.scale.key, list(input_peaks_v.values()))
        )
        found.sentences.append(
            f"The inputs reach full scale at {_listed(list(input_peaks_v.values()))}."
        )
    elif not input_.simulated:
        found.sentences.append("The input was not calibrated: that takes all of its steps.")
    return found


def _listed(volts: list[float]) -> str:
    return ", ".join(format_volts(value_v, digits=4) for value_v in volts)


def _tone_on(rig: EngineRig, wire: int, level: float, seconds: float) -> Floats:
    """`level` is of the converter's own full scale, whatever an earlier calibration says."""
    output = rig.info.output
    peak_v = level * output.scale.full_scale_v * output.scale.trims[wire]
    contacts_v = np.zeros((samples_in(seconds), len(CONTACTS)), np.float32)
    pair_v = render([Tone(TONE_HZ, peak_v / math.sqrt(2), (1.0, 0.0))], [len(contacts_v)])
    contacts_v[:, wire if output.has_common_mode else 2 * wire] = pair_v[:, 0]
    return contacts_v


def _output_peak_v(rig: EngineRig, operator: Operator, wire: int) -> float:
    # Measure against the pair's silent output, to keep the board's 1.25 V bias off the meter.
    where = f"between OUT {wire // 2 + 1}+ and OUT {wire // 2 + 1}−"
    title = f"Output {wire // 2 + 1}{'+−'[wire % 2]}"
    if not rig.info.output.has_common_mode:
        where, title = f"between output {wire + 1} and ground", f"Output {wire + 1}"
    tone_v, due_s = _tone_on(rig, wire, _METER_LEVEL, _TONE_S), 0.0

    def keep_playing() -> None:
        nonlocal due_s
        if time.monotonic() >= due_s:
            due_s = time.monotonic() + _TONE_S - 1
            rig.start(tone_v)

    text = f"A {TONE_HZ:.0f} Hz tone is playing. Measure AC volts {where}, before the attenuator."
    reading_v = operator.ask(Question(title, text, _AC_READING), keep_playing)
    rig.start(tone_v[:1])
    return (reading_v or 0.0) * math.sqrt(2) / _METER_LEVEL


def _input_peak_v(
    rig: EngineRig, operator: Operator, wire: int, output_peaks_v: list[float]
) -> float | None:
    input_, title = rig.info.input, f"Input {wire + 1}"
    if input_.dc_coupled:
        text = f"Connect IN {wire + 1} to the 3.3 V pin. Measure DC volts from there to ground."
        true_v = operator.ask(Question(title, text, _DC_READING, can_skip=True))
    else:
        text = f"Connect the first output, before the attenuator, to IN {wire + 1}."
        is_done = operator.ask(Question(title, text, can_skip=True)) is not None
        true_v = _INPUT_LEVEL * output_peaks_v[0] / math.sqrt(2) if is_done else None
    if true_v is None:
        return None

    tone_v = _tone_on(rig, 0, 0.0 if input_.dc_coupled else _INPUT_LEVEL, LONGEST_DELAY_S + 0.6)
    volts = heard_through(rig, tone_v)[:, wire]
    read_v = float(volts.mean() if input_.dc_coupled else tone_rms(volts[np.newaxis], TONE_HZ)[0])
    peak_v = input_.scale.full_scale_v * input_.scale.trims[wire]
    is_clean = 0.01 * peak_v < read_v and np.abs(volts).max() < 0.95 * peak_v
    if not is_clean or (
        input_.dc_coupled and not 1 / _MOST_INPUT_ERROR < true_v / read_v < _MOST_INPUT_ERROR
    ):
        raise BadInputError(
            f"IN {wire + 1} read {format_volts(read_v)} for {format_volts(true_v)}, so nothing was "
            "stored. Check its wire, and on a sound card its recording level, then try again."
        )
    return peak_v * true_v / read_v
