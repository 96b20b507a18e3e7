"""The gain from each contact alone, and the common-mode rejection."""

import math
from dataclasses import dataclass

from emgbench.checks.electrode.measure.beats import BeatMeter
from emgbench.checks.electrode.measure.levels import Levels
from emgbench.checks.electrode.measure.tone_meter import ToneMeter
from emgbench.checks.tones import COMMON, MINUS_ALONE, PLUS_ALONE, PROBE_HZ, Tone
from emgbench.units import decibels

_QUIETER = 12.0
_TRIES = 5


@dataclass(frozen=True)
class Leak:
    """A common-mode leak: the differential drive with the same effect, over the common drive."""

    share: float
    is_upper_bound: bool

    def rejection_db(self, peak: float, balance_db: float) -> tuple[float, bool]:
        """The CMRR that a rig of that balance can show, and whether it is only a lower bound."""
        share, rigs_own = self.share / peak, 10 ** (-balance_db / 20)
        if not self.is_upper_bound and share > 2 * rigs_own:
            return -decibels(share), False
        # The rig's own imbalance may have cancelled as much as it could have added.
        return -decibels(share + rigs_own), True


def contact_shares(meter: ToneMeter, levels: Levels) -> tuple[float, float]:
    """The gain from plus alone and from minus alone, as shares of the differential gain."""
    for share in (1.0, 0.5):  # With one contact open, the other alone gives twice the answer.
        drive_v = min(share * levels.working_v_rms, meter.driver.common_limit_v_rms)
        answers_v = meter.answers_v([Tone(PROBE_HZ, drive_v, c) for c in (PLUS_ALONE, MINUS_ALONE)])
        if answers_v.max() < 1.6 * levels.working_v:
            break
    plus, minus = levels.heard_drive_for(answers_v) / drive_v
    return float(plus), float(minus)


def leak_at(
    meter: ToneMeter, levels: Levels, frequency_hz: float, hum_v_rms: float, most_v_rms: float
) -> Leak:
    """`hum_v_rms` is what the room adds at that frequency, and cannot be told from the leak."""
    drive_v = loudest_v = min(meter.driver.common_limit_v_rms, most_v_rms)
    faintest_v = max(levels.faintest_v_rms, 2 * hum_v_rms)

    def answer_to(drive_v: float) -> float:
        tones = [Tone(frequency_hz, drive_v, COMMON)]
        answer_v = meter.answers_v(tones, wait_s=0.25)[0]
        if levels.faintest_v < answer_v < 0.7 * levels.clean_v:  # It may be the last tone's tail.
            answer_v = meter.answers_v(tones, wait_s=0.25)[0]
        return float(answer_v)

    for _ in range(_TRIES):
        if (answer_v := answer_to(drive_v)) < 0.7 * levels.clean_v:
            break
        drive_v /= _QUIETER
        meter.wait_for_rest()
    if drive_v < loudest_v and levels.drive_for(answer_v) <= faintest_v:
        drive_v *= math.sqrt(_QUIETER)  # One step went from too loud to below a dead zone.
        answer_v = answer_to(drive_v)
    leak_v = float(levels.drive_for(answer_v))
    return Leak(max(leak_v, faintest_v) / drive_v, leak_v <= faintest_v)


def leak_in_band(meter: ToneMeter, levels: Levels, beats: BeatMeter | None) -> Leak:
    """An envelope's leak is measured by its beat with a tone, which no dead zone can hide."""
    if beats is None:
        return leak_at(meter, levels, PROBE_HZ, levels.hum_v_rms, math.inf)
    working_v = levels.working_v_rms
    room_v = meter.driver.common_limit_v_rms - working_v / 2
    # Limited so that an electrode with a CMRR of 55 dB is not overloaded.
    drive_v = max(min(room_v, 500 * working_v), working_v)
    beat = beats.leak(drive_v)
    if beat.carrier_v_rms > 1.2 * working_v:  # Too large to be a small beat.
        meter.wait_for_rest()
        return leak_at(meter, levels, PROBE_HZ, levels.hum_v_rms, drive_v)
    faintest_v = max(3 * beat.doubt_v_rms, 0.004 * working_v)
    return Leak(max(beat.swing_v_rms, faintest_v) / drive_v, beat.swing_v_rms <= faintest_v)
