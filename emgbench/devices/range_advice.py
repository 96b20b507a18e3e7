"""Whether the output in use can carry a stimulus, and what to change if not."""

from emgbench.devices import fixture
from emgbench.devices.interface import OutputInfo
from emgbench.devices.settings import Range, RigSettings
from emgbench.stimulus.generator import highest_frequency_hz
from emgbench.stimulus.settings import ChannelSettings, Source, StimulusSettings
from emgbench.units import SINE_PP_PER_RMS

_STEPS = 2**15
_FEWEST_STEPS_RMS = 5  # Rounding then adds under 0.2 % to a signal's RMS.
_NOISE_CREST = 4.0


def _peak_v(channel: ChannelSettings) -> float:
    """The peak voltage at one contact, which carries half of the EMG."""
    crest = SINE_PP_PER_RMS / 2 if channel.source == Source.TONE else _NOISE_CREST
    hum_v = channel.hum_vpp / 2 * (1 + channel.harmonics_percent / 100)
    return hum_v + (crest * channel.emg_v_rms + channel.motion_vpp + channel.heartbeat_vpp) / 2


def largest_emg_v_rms(output: OutputInfo) -> float:
    """The largest noise-like EMG that the output can carry, with nothing else playing."""
    contacts = 2 if output.has_common_mode else 1
    return contacts * output.scale.full_scale_v / _NOISE_CREST


def can_carry(channel: ChannelSettings, output: OutputInfo) -> bool:
    return _peak_v(channel) <= output.scale.full_scale_v


def range_advice(stimulus: StimulusSettings, rig: RigSettings, output: OutputInfo) -> str | None:
    channels = [c for c in stimulus.channels[: output.channels] if "emg_vpp" not in c.idle_fields()]
    if output.simulated or not channels:
        return None
    full_scale_v = output.scale.full_scale_v
    peak_v = max(map(_peak_v, channels))
    parts_v = (v for c in channels for v in (c.emg_v_rms / 2, c.hum_vpp / SINE_PP_PER_RMS) if v)
    has_ranges = rig.full_scale_v is None
    if peak_v > full_scale_v:
        can_go_up = has_ranges and rig.range == Range.LOW
        remedy = "Set the fixture and Range to High." if can_go_up else "Turn it down."
        return f"The signal is too large for this range. {remedy}"
    if min(parts_v, default=full_scale_v) < _FEWEST_STEPS_RMS * full_scale_v / _STEPS:
        low_v = full_scale_v * fixture.ATTENUATION[Range.LOW] / fixture.ATTENUATION[rig.range]
        can_go_down = has_ranges and rig.range == Range.HIGH and peak_v < low_v
        remedy = "Set the fixture and Range to Low." if can_go_down else "It will be coarse."
        return f"The smallest signal is near the floor of this range. {remedy}"
    if any(c.emg_vpp and highest_frequency_hz(c) > output.top_hz for c in channels):
        return f"This output carries signals only up to {output.top_hz:.0f} Hz."
    return None
