"""Taking a raw signal apart into hum, a phone, a heart, steps, and what is left."""

from dataclasses import dataclass
from functools import cached_property

from emgbench.analysis.artefacts.bands import above, bridged, local_power
from emgbench.analysis.artefacts.baseline import LOUD_FROM, MOMENT_S, Baseline
from emgbench.analysis.artefacts.heartbeat import Heartbeat, find_heartbeat
from emgbench.analysis.artefacts.hum import Hum, find_lines_hz, follow_hum, is_the_mains, steady_hum
from emgbench.analysis.artefacts.lift_off import find_lift_off
from emgbench.analysis.artefacts.phone import find_phone
from emgbench.analysis.artefacts.pulses import find_clicks
from emgbench.analysis.artefacts.runs import lasting
from emgbench.arrays import Flags, Floats

EMG_FROM_HZ, _PAST_A_HEART_HZ = 18.0, 24.0
_WIDE_FROM_HZ, _BRIDGED_S = 8.0, 0.4


@dataclass(frozen=True)
class Parts:
    hum: Hum
    heart: Heartbeat
    wide: Floats
    """Without drift, hum or the heart's slow waves."""
    emg: Floats
    """`wide`, in the muscle's band."""
    baseline: Baseline
    """Of these samples alone."""
    rest: Baseline
    """The quieter of that and the channel's own at rest."""
    is_phone: Flags
    is_step: Flags
    is_clear: Flags
    """Known, and free of a phone, a beat or a step."""
    rate_hz: float

    @cached_property
    def hum_power(self) -> Floats:
        return local_power(self.hum.steady, self.rate_hz, MOMENT_S)

    @cached_property
    def emg_power(self) -> Floats:
        return local_power(self.emg, self.rate_hz, MOMENT_S)

    @property
    def is_loud(self) -> Flags:
        return self.emg_power > LOUD_FROM * self.rest.power


def separate(
    samples: Floats, is_known: Flags, spikes: Floats, rate_hz: float, at_rest: Baseline | None
) -> Parts:
    """`spikes` are those that were taken out. Sampled slowly, a phone's pulses pass for them."""

    def without_drift(hum: Floats | float) -> Floats:
        # Gaps are bridged and ends mirrored without the hum, or they would cut steps into it.
        return above(bridged(samples - hum, is_known, rate_hz), rate_hz, _WIDE_FROM_HZ) + hum

    def parts_of(whole: Floats, lines_hz: list[float], is_phone: Flags, is_tracked: Flags) -> Parts:
        hum = follow_hum(whole, is_tracked, lines_hz, rate_hz)
        wide = (whole - hum.samples) * is_known
        is_phone = is_phone | find_phone(wide + spikes, rate_hz) if lines_hz else is_phone
        heart = find_heartbeat(wide, is_known & ~is_phone, rate_hz)
        wide -= heart.waves
        emg = above(wide, rate_hz, _PAST_A_HEART_HZ if heart.is_heard.any() else EMG_FROM_HZ)
        is_seen = is_known & ~is_phone if (is_known & ~is_phone).any() else is_known
        own = Baseline.of(wide[is_known], emg[is_known], hum.steady[is_seen], heart.waves, rate_hz)
        rest = min(own, at_rest or own, key=lambda each: each.power)
        is_step = find_lift_off(wide, emg, rest.power, rest.slowness, rate_hz) & ~is_phone
        is_clear = is_known & ~(is_phone | heart.is_beat | is_step)
        return Parts(hum, heart, wide, emg, own, rest, is_phone, is_step, is_clear, rate_hz)

    whole = without_drift(0.0)
    is_phone = find_phone(whole + spikes, rate_hz)
    lines_hz = find_lines_hz(whole * ~is_phone, rate_hz)
    is_tracked = is_known & ~is_phone
    if not is_the_mains(lines_hz, rate_hz):
        return parts_of(whole, [], is_phone, is_tracked)
    whole = without_drift(steady_hum(whole, is_tracked, lines_hz, rate_hz))
    first = parts_of(whole, lines_hz, is_phone, is_tracked)
    is_tracked &= ~first.is_phone
    if first.heart.is_heard.any():  # Beats ring in the tracker, and that passes for steps.
        first = parts_of(whole, lines_hz, first.is_phone, is_tracked & ~first.heart.is_beat)
    # Steps, beats and clicks disturb the hum's tracker, and strong lines hide faint ones.
    disturbs = (
        first.is_step | first.heart.is_beat | find_clicks(first.wide * first.is_clear, rate_hz)
    )
    fainter_hz = find_lines_hz(first.wide * (is_tracked & ~disturbs), rate_hz)
    if is_tracked.all() and not (disturbs.any() or fainter_hz):
        return first
    # It bridges a short stretch. Blind for longer, it would leave the hum there to pass for muscle.
    is_tracked &= ~disturbs | lasting(disturbs, _BRIDGED_S * rate_hz)
    return parts_of(
        without_drift(first.hum.samples), lines_hz + fainter_hz, first.is_phone, is_tracked
    )
