"""The low and high limit of each figure. None means no limit on that side."""

import math
from typing import TypeAlias

from emgbench.checks.electrode.diagnose.comparison import Comparison, holds_peaks
from emgbench.checks.figures import WORKING_V, Measured
from emgbench.simulation.faults import Fault
from emgbench.simulation.skin import Skin

Limits: TypeAlias = tuple[float | None, float | None]
UNLIMITED: Limits = None, None

_ENOUGH_CMRR_DB = 70.0  # The strongest hum then leaks about 1 µV, which is lost in the noise.
_POOR_FOR_ANY_DB = 55.0
_STRONGEST_MUSCLE_V_RMS = 1e-3
_HARMLESS_HISS_V_RMS = 3e-3
_RISE_PER_HZ_MS = 350.0  # Rise time (10 to 90 %) times cut-off, for a first-order low-pass.


def skin_loss(comparison: Comparison) -> Limits:
    return None, max(20.0, (comparison.usual.skin_loss_percent or 0.0) + 10)


def skin_potential(comparison: Comparison) -> Limits:
    """Many good designs fail the ECG standard's 300 mV, so only a reference can require it."""
    if (least_v := comparison.ranges.least_skin_potential_v) is not None:
        return least_v, None
    if comparison.usual.skin_potential_v is not None and not comparison.is_profile:
        return comparison.usual.skin_potential_v, None
    if comparison.figures.skin_loss_percent is None:  # The rig has no skin network.
        return UNLIMITED
    return Skin.PLUS_30_MV.potential_v, None


def cmrr(comparison: Comparison) -> Limits:
    usual_db = comparison.usual.cmrr_db
    if comparison.ranges.least_cmrr_db is not None:
        return comparison.ranges.least_cmrr_db, None
    if usual_db and comparison.usual.cmrr_is_lower_bound:  # A lower bound must not relax the limit.
        usual_db = max(usual_db, 1.03 * _POOR_FOR_ANY_DB / 0.85)
    return min(_ENOUGH_CMRR_DB, 0.85 * usual_db) if usual_db else _POOR_FOR_ANY_DB, None


def mains_cmrr(comparison: Comparison) -> Limits:
    """Never stricter than in band: the notch adds rejection, but is judged separately."""
    least_db, usual_db = cmrr(comparison)[0] or 0.0, comparison.usual.mains_cmrr_db
    return min(least_db, 0.85 * usual_db) if usual_db else least_db, None


def imbalance_cmrr(comparison: Comparison) -> Limits:
    usual_db = comparison.usual.imbalance_cmrr_db
    return min(34.0, 0.8 * usual_db) if usual_db and not comparison.is_profile else 26.0, None


def notch(comparison: Comparison) -> Limits:
    return comparison.mains_hz - 4.5, comparison.mains_hz + 4.5


def notch_depth(comparison: Comparison) -> Limits:
    has_none = (
        comparison.figures.notch_hz is None and comparison.usual.notch_hz == comparison.mains_hz
    )
    return (min(3.0, (comparison.usual.notch_depth_db or 0.0) / 4), None) if has_none else UNLIMITED


def _excess_gain(comparison: Comparison) -> float:
    """The factor by which to relax noise limits, so that high gain is not reported as noise."""
    ratio = comparison.gain_ratio or 1.0
    return ratio if ratio > 1 + comparison.tolerance_percent / 100 else 1.0


def input_noise(comparison: Comparison) -> Limits:
    figures, limits_v = comparison.figures, []
    gain, usual_v = figures.gain or 1.0, comparison.usual.input_noise_v_rms
    if usual_v is not None and comparison.is_profile:
        # A digital envelope's steps look like noise, the more so at a low gain.
        limits_v.append(max(6 * usual_v, 5e-6) + (0.07 / gain if comparison.is_envelope else 0.0))
    elif usual_v is not None:
        factor = (
            2.0
            if comparison.usual.input_noise_is_upper_bound
            else 3.0
            if comparison.is_envelope
            else 2.5
        )
        limits_v.append(factor * usual_v / min(1.0, comparison.gain_ratio or 1.0))
    if comparison.is_envelope and figures.on_v and (figures.rest_v or 0.0) > 0.8 * figures.on_v:
        # The rest level is near ON, and rectified noise may be the cause.
        limits_v.append(0.4 * figures.on_v / gain * _excess_gain(comparison))
    # A peak detector or a gate mixes the room's hum with the tone that noise is measured under.
    mixed_v = 0.55 * (comparison.unit.bench.hum_v_rms or 0.0) if comparison.is_envelope else 0.0
    return None, max(min(limits_v), mixed_v) if limits_v else None


def hiss(comparison: Comparison) -> Limits:
    if (usual_v := comparison.usual.hiss_v_rms) is None:
        return UNLIMITED
    factor = 1.5 if comparison.usual.hiss_is_upper_bound else 3.0
    limit_v = max(factor * usual_v, (4 if comparison.is_profile else 1) * _HARMLESS_HISS_V_RMS)
    if holds_peaks(comparison.usual):  # Its ripple looks like hiss, and grows with gain and hum.
        lift_v = comparison.unit.bench.hum_lift_v or 0
        limit_v = limit_v * max(1.0, comparison.gain_ratio or 1.0) + 0.01 * lift_v
    return None, limit_v


def output_noise(comparison: Comparison) -> Limits:
    figures, usual, limits_v = comparison.figures, comparison.usual, []
    if comparison.is_envelope and figures.on_v and figures.rest_v is not None:
        room_v = max(figures.on_v - figures.rest_v, 0.2 * figures.on_v)
        limits_v.append(room_v / 2.5 * _excess_gain(comparison))
    if usual.noise_v_rms is not None and usual.hiss_v_rms is None:  # A check from an older release.
        usual_v = usual.noise_v_rms * max(1.0, comparison.gain_ratio or 1.0)
        bench = comparison.unit.bench
        limits_v.append(
            max(4 * usual_v, 1.5 * (bench.step_v or 0.0), 0.05 * (bench.hum_lift_v or 0.0), 2e-5)
        )
    return None, min(limits_v, default=None)


def _slowest_ms(comparison: Comparison, usual_ms: float | None, factor: float) -> Limits:
    if comparison.ranges.envelope_hz:
        usual_ms = _RISE_PER_HZ_MS / comparison.ranges.envelope_hz[0]
    return None, usual_ms and factor * usual_ms + 15


def rise(comparison: Comparison) -> Limits:
    # A peak detector rises within a cycle, and then waits for the highest peak of noise and hum.
    # For other detectors, the tone's own fade-in is the fastest rise that can be measured.
    least_ms = 90.0 if holds_peaks(comparison.usual) else 15.0
    return _slowest_ms(
        comparison, comparison.usual.rise_ms and max(comparison.usual.rise_ms, least_ms), 1.6
    )


def fall(comparison: Comparison) -> Limits:
    usual_ms, good = comparison.usual.fall_ms, comparison.good
    if good and usual_ms and holds_peaks(comparison.usual):
        usual_ms *= _fall_left_by_hum(comparison.unit) / _fall_left_by_hum(good)
        return _slowest_ms(comparison, usual_ms, 1.8)
    # Other detectors show slowness in their rise too, which a dead zone and hum disturb less.
    return _slowest_ms(comparison, usual_ms, 1.8 if comparison.is_profile else 2.7)


def _fall_left_by_hum(unit: Measured) -> float:
    """A peak detector decays only until it meets the hum, which cuts its fall short."""
    share = (unit.bench.hum_lift_v or 0.0) / WORKING_V["envelope"]
    return math.log((0.9 + share) / (0.1 + share)) / math.log(9)


def _band_factor(comparison: Comparison) -> float:
    return 1.5 if comparison.is_profile else 1.3


def low_cut(comparison: Comparison) -> Limits:
    usual_hz, notch_hz = comparison.usual.low_cut_hz, comparison.usual.notch_hz
    if usual_hz and notch_hz and (response := comparison.good and comparison.good.response):
        own = None if comparison.is_profile else comparison.unit.response
        if own and own.has_lost_the_band_below(notch_hz, response):
            return None, 1.2 * usual_hz
        usual_hz = max(usual_hz, response.highest_low_edge_hz(notch_hz) or 0.0)
    if usual_hz and holds_peaks(comparison.usual):  # A peak detector under-reads slow tones.
        usual_hz = max(usual_hz, 25.0)
    return None, usual_hz and 1.08 * _band_factor(comparison) * usual_hz


def high_cut(comparison: Comparison) -> Limits:
    swept_hz = comparison.good.curves.response.x if comparison.good else ()
    # A reference with no upper edge passed the whole sweep.
    usual_hz = comparison.usual.high_cut_hz or max(swept_hz, default=None)
    return usual_hz and usual_hz / _band_factor(comparison), None


def _gain_factors(comparison: Comparison) -> tuple[float, float]:
    """An open contact halves the gain, and a band that has closed in lowers its peak."""
    tolerance = comparison.tolerance_percent / 100
    lost = 0.45 if comparison.found & {Fault.OPEN_CONTACT, Fault.NARROW_BAND} else 1.0
    return (1 - tolerance) * lost, 1 + tolerance


def gain(comparison: Comparison) -> Limits:
    if comparison.ranges.gain is None:
        return UNLIMITED
    (least, most), (low, high) = comparison.ranges.gain, _gain_factors(comparison)
    if comparison.dial is not None:
        least = most = comparison.ranges.gain_at(comparison.dial) or least
    # Makers quote the gain for small signals, which a bent law no longer has at the working level.
    bend = 0.75 if (comparison.figures.nonlinearity_percent or 0.0) > 2 else 1.0
    return least * low * bend, most * high


def gain_percent(comparison: Comparison) -> Limits:
    low, high = _gain_factors(comparison)
    return 100 * low, 100 * high


def on_threshold(comparison: Comparison) -> Limits:
    return (None, _STRONGEST_MUSCLE_V_RMS) if comparison.is_envelope else UNLIMITED


def max_output(comparison: Comparison) -> Limits:
    figures, usual, least_v = comparison.figures, comparison.usual, []
    if comparison.is_envelope and figures.on_v:
        least_v.append(1.1 * figures.on_v)
    if comparison.ranges.max_output_v:
        least_v.append(0.9 * comparison.ranges.max_output_v[0])  # Less a detector diode's drop.
    elif usual.max_output_v is not None and usual.rest_v is not None and figures.rest_v is not None:
        # From the lower rest level, so that an offset takes nothing away.
        least_v.append(
            min(figures.rest_v, usual.rest_v) + 0.74 * (usual.max_output_v - usual.rest_v)
        )
    return max(least_v, default=None), None


def headroom(comparison: Comparison) -> Limits:
    """Replaces the maximum output's limit, where either unit was read AC-coupled."""
    has_ends = None not in {comparison.figures.max_output_v, comparison.usual.max_output_v}
    usual_v = comparison.usual.headroom_v
    return UNLIMITED if has_ends or not usual_v else (0.74 * usual_v, None)


def rest(comparison: Comparison) -> Limits:
    figures, usual, lift_v = (
        comparison.figures,
        comparison.usual,
        comparison.unit.bench.hum_lift_v or 0.0,
    )
    low_v = high_v = None
    if comparison.good and usual.rest_v is not None:
        low_v, high_v = comparison.ranges.rest_v or (usual.rest_v, usual.rest_v)
        low_v = 0.0 if usual.rest_is_upper_bound else low_v
        allowed_v = 0.105 * abs(usual.rest_v) + 0.035 * ((usual.max_output_v or 5.0) - usual.rest_v)
        if Fault.EARLY_CLIPPING in comparison.found and figures.max_output_v and usual.max_output_v:
            low_v *= figures.max_output_v / usual.max_output_v  # A weak supply lowers both.
        # The hum correction overshoots across a dead zone, so either rest level may read low.
        low_v -= allowed_v + lift_v + 2 * (comparison.good.bench.hum_lift_v or 0.0)
        high_v += allowed_v + min(comparison.good.bench.hum_lift_v or 0.0, 0.2)
    if comparison.is_envelope and figures.on_v:
        high_v = min(figures.on_v, figures.on_v if high_v is None else high_v)
    if high_v is not None:
        high_v += 0.4 * lift_v
        if comparison.found & {Fault.NOISY, Fault.HIGH_GAIN, Fault.OPEN_CONTACT}:
            high_v += 3 * (figures.rectified_noise_v or 0.0)
    return low_v if low_v is not None and low_v > 0 else None, high_v
