"""Why a figure is missing, or is only a bound."""

import math

from emgbench.checks.figures import EVEN_CONTACTS, Measured
from emgbench.checks.report import Reference
from emgbench.devices.rig import RigInfo
from emgbench.units import counted

_AC_COUPLING_REACHES_HZ = 30.0


def caveats_of(unit: Measured, rig: RigInfo, reference: Reference | None, gaps: int) -> list[str]:
    figures, swept_hz = unit.measurements, unit.curves.response.x
    answered = figures.gain is not None and figures.stopped_by_s is None
    balance_db = rig.output.scale.balance_db
    rig_limits_cmrr = abs((figures.cmrr_db or 0.0) - balance_db) < 10
    skin_tests = {
        "loss through skin": figures.skin_loss_percent,
        "hum on uneven skin": figures.imbalance_cmrr_db,
        "skin potential": figures.skin_potential_v,
    }
    weaker, stronger = sorted([figures.plus_gain or 0.0, figures.minus_gain or 0.0])
    untested = [name for name, figure in skin_tests.items() if figure is None]
    said = {
        "With nothing to compare with, only the limits for any electrode apply.": not reference,
        **dict.fromkeys(scale_caveats(rig), True),
        "The input is AC-coupled, so the rest level and the maximum output are not measurable, "
        "and an output that is stuck looks like none.": not rig.input.dc_coupled,
        "The rest level is an upper bound: this board reads no lower than that.": (
            figures.rest_is_upper_bound
        ),
        "The input's own coupling may add to the low band edge.": not rig.input.dc_coupled
        and 0 < (figures.low_cut_hz or 0) < _AC_COUPLING_REACHES_HZ,
        "This wiring drives each channel against ground, so the contacts and the CMRR are not "
        "measurable.": not rig.output.has_common_mode,
        f"CMRR is a lower bound: the rig's plus and minus match to {balance_db:.0f} dB. "
        "To see further, tie both contacts to one output.": figures.cmrr_is_lower_bound
        and rig_limits_cmrr,
        "Plus and minus answer unequally. If the sound card's balance is off centre, the gain is "
        "off by half as much.": rig.output.scale.is_balance_assumed
        and weaker < EVEN_CONTACTS * stronger,
        f"Not tested, because this rig has no skin switch for it: {', '.join(untested)}.": (
            answered and untested and not figures.dropouts
        ),
        f"It was watched for {figures.steady_s or 0:.0f} s. A dropout of 50 ms every 20 to 40 s "
        "can escape that: run Wiggle if the complaint comes and goes.": answered
        and not figures.dropouts,
        "The maximum output is a lower bound: the rig reached its own limit first.": (
            figures.max_output_is_lower_bound
        ),
        f"The band goes on above {max(swept_hz, default=0):.0f} Hz, where the sweep ends.": answered
        and figures.high_cut_hz is None,
        f"The band goes on below {min(swept_hz, default=0):.1f} Hz, where the sweep ends.": answered
        and figures.low_cut_hz is None,
        "Too little gets through near the mains frequency to show a notch.": answered
        and figures.notch_depth_db is None,
        "The other figures were taken between the dropouts, and are less exact.": figures.dropouts,
        "Noise fills much of its range, so the other figures are rough.": (
            (figures.rectified_noise_v or 0) > 0.2 * (figures.headroom_v or math.inf)
        ),
        f"The computer left {counted(gaps, 'gap')} in the signal; what was being measured then "
        "was repeated.": gaps and answered,
    }
    return [sentence for sentence, applies in said.items() if applies]


def scale_caveats(rig: RigInfo, *, reads_volts: bool = True) -> list[str]:
    """`reads_volts` is False where only the stimulus's size matters."""
    output, input_ = rig.output.scale, rig.input.scale
    known = "you typed it" if output.is_typed else f"it was measured on {output.calibrated_on}"
    is_known = output.doubt.is_known and (input_.doubt.is_known or not reads_volts)
    said = {
        "This bench does not know its volts, so levels and gains are nominal, and may be off "
        "several times over.": not is_known,
        f"The sound card's level is as {known}. If its volume has moved "
        "since, every level and gain is off.": is_known
        and output.card_attenuation
        and not output.is_by_input,
        "A divider is taken to halve the electrode's output before the board's pin. Without it, "
        "its volts and its gain read double.": reads_volts
        and input_.full_scale_v > 1.5 * (rig.input.pin_v or math.inf),
        "The input is uncalibrated, so its volts are as true as its supply: within 10 %."
        + (" A gain is a ratio on that one converter, and is not affected." * output.is_by_input): (
            is_known and reads_volts and rig.input.is_uncalibrated
        ),
    }
    return [sentence for sentence, applies in said.items() if applies]
