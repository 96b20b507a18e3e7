"""A recording to try the Recordings page on, made by our own generator."""

from pathlib import Path

from emgbench.recordings.export import export
from emgbench.recordings.recording import Channel, Marker, Recording
from emgbench.stimulus.generator import Stimulus, differences
from emgbench.stimulus.settings import ChannelSettings, Mode, StimulusSettings
from emgbench.storage.disk import home_folder

SAMPLE_NAME = "Simulated tiring muscle.wav"
_RATE_HZ, _SECONDS = 2000, 40
_TIRING = ChannelSettings(
    emg_vpp=900e-6, mode=Mode.PULSE, period_s=4, duty_percent=55, phase_deg=90, median_hz=150,
    median_end_hz=95, glide_s=_SECONDS, amplitude_rises=True,
)  # fmt: skip
_RESTING = ChannelSettings(emg_vpp=25e-6)


def write_sample() -> Path:
    """Ten contractions of a muscle that tires."""
    stimulus = Stimulus(StimulusSettings((_TIRING, _RESTING)), _RATE_HZ, {})
    emg_mv = 1000 * differences(stimulus.render(_RATE_HZ * _SECONDS)).sum(axis=1)
    path = home_folder() / SAMPLE_NAME
    markers = [Marker(0.5, "fresh"), Marker(_SECONDS - 3.5, "tired")]
    channels = [Channel("Simulated EMG", emg_mv, float(_RATE_HZ), "mV")]
    export(Recording(path.name, channels, markers, is_simulated=True), path, make_folder=True)
    return path
