"""What the stimulus should be. Ranges and defaults are declared here and nowhere else."""

import dataclasses
from enum import StrEnum
from pathlib import PureWindowsPath
from typing import Annotated, Literal, Self

from emgbench.analysis.kind import Kind
from emgbench.errors import BadInputError
from emgbench.parameters import Parameter, Settings
from emgbench.units import NOISE_PP_PER_RMS, SINE_PP_PER_RMS

EMG = Parameter(
    "EMG amplitude", "Vpp", 1e-6, 10e-3, 600e-6,
    logarithmic=True, can_be_off=True, pp_per_rms=NOISE_PP_PER_RMS,
)  # fmt: skip
TONE_EMG = dataclasses.replace(EMG, pp_per_rms=SINE_PP_PER_RMS)
HUM = dataclasses.replace(TONE_EMG, label="Hum amplitude", default=0.0)
PERIOD = Parameter("Period", "s", 0.05, 60, 2, logarithmic=True)
RAMP_PERIOD = dataclasses.replace(PERIOD, label="Ramp period", minimum=0.1)
DUTY = Parameter("Duty", "%", 1, 99, 50)
PHASE = Parameter("Phase", "°", 0, 360, 0)
DELAY = Parameter("Delay", "ms", 5, 5000, 0, logarithmic=True, can_be_off=True)
RISE = Parameter("Rise time", "ms", 4, 5000, 20, logarithmic=True)
HOLD = Parameter("Hold time", "ms", 10, 10_000, 250, logarithmic=True)
PAUSE = Parameter(
    "Pause before a second burst", "ms", 10, 5000, 0, logarithmic=True, can_be_off=True
)
BAND_LOW = Parameter("Band low edge", "Hz", 1, 1000, 20, logarithmic=True)
BAND_HIGH = Parameter("Band high edge", "Hz", 10, 1500, 400, logarithmic=True)
TONE = Parameter("Tone", "Hz", 1, 1500, 200, logarithmic=True)
MEDIAN = Parameter("Median frequency", "Hz", 50, 300, 0, can_be_off=True)
MEDIAN_END = dataclasses.replace(MEDIAN, label="End median frequency")
GLIDE = Parameter("Glide time", "s", 0.01, 86_400, 30, logarithmic=True)
EFFORT = Parameter("Effort", "%", 2, 100, 50)
HARMONICS = Parameter("Hum harmonics", "%", 1, 100, 0, logarithmic=True, can_be_off=True)
LEAK = Parameter("Hum leak", "%", 0.01, 100, 0, logarithmic=True, can_be_off=True)
MOTION = dataclasses.replace(EMG, label="Motion artefact", default=0.0)
LIFT_OFF = Parameter("Contact lift-off", "/min", 1, 120, 0, logarithmic=True, can_be_off=True)
HEARTBEAT = dataclasses.replace(MOTION, label="Heartbeat", pp_per_rms=None)
CROSSTALK = Parameter("Crosstalk", "%", 1, 100, 0, can_be_off=True)
RECORDING_RATE = Parameter("Sampling rate", "Hz", 1, 1e10, 1000, logarithmic=True)

TIME_COLUMN = Parameter("Time column", "", 1, 2048, 1, can_be_off=True)

PATTERN_FIELDS = ("delay_ms", "rise_ms", "hold_ms", "pause_ms")
EDGE_S = 0.004
"""The time over which a modulation's edges are rounded."""

Mains = Literal[50, 60]


class Source(StrEnum):
    GAUSSIAN = "gaussian"
    LAPLACIAN = "laplacian"
    MOTOR_UNITS = "motor-units"
    TONE = "tone"
    LCG = "lcg"
    RECORDING = "recording"


class Mode(StrEnum):
    MANUAL = "manual"
    RAMP = "ramp"
    PULSE = "pulse"
    PATTERN = "pattern"
    """One or two bursts a period, timed in milliseconds, to test a prosthesis's mode switching."""


class RecordingChoice(Settings, frozen=True):
    """One channel of a file, with what the user had to add to read it."""

    path: str
    channel: str | None = None
    rate_hz: Annotated[float | None, RECORDING_RATE] = None
    unit: str | None = None
    kind: Kind | None = None
    time_column: Annotated[int | None, TIME_COLUMN] = None

    def describe(self) -> str:
        name = PureWindowsPath(self.path).name  # Splits at either slash.
        return f"{name}: {self.channel}" if self.channel else name


class ChannelSettings(Settings, frozen=True):
    source: Source = Source.GAUSSIAN
    emg_vpp: Annotated[float, EMG] = EMG.default
    hum_vpp: Annotated[float, HUM] = HUM.default
    mode: Mode = Mode.MANUAL
    period_s: Annotated[float, PERIOD] = PERIOD.default
    duty_percent: Annotated[float, DUTY] = DUTY.default
    phase_deg: Annotated[float, PHASE] = PHASE.default
    band_low_hz: Annotated[float, BAND_LOW] = BAND_LOW.default
    band_high_hz: Annotated[float, BAND_HIGH] = BAND_HIGH.default
    tone_hz: Annotated[float, TONE] = TONE.default
    median_hz: Annotated[float, MEDIAN] = MEDIAN.default
    """If not 0, the median frequency shapes the spectrum and the band is ignored."""
    median_end_hz: Annotated[float, MEDIAN_END] = MEDIAN_END.default
    glide_s: Annotated[float, GLIDE] = GLIDE.default
    amplitude_rises: bool = False
    """Whether the amplitude grows as the median glides down, as a tiring muscle's does."""
    recording: RecordingChoice | None = None
    true_volts: bool = False
    """Play the recording at its own size, not scaled to `emg_vpp`."""
    effort_percent: Annotated[float, EFFORT] = EFFORT.default
    """The motor units' drive at peak modulation. It sets recruitment and firing rate, not RMS."""
    harmonics_percent: Annotated[float, HARMONICS] = 0.0
    leak_percent: Annotated[float, LEAK] = 0.0
    motion_vpp: Annotated[float, MOTION] = 0.0
    lift_offs_per_min: Annotated[float, LIFT_OFF] = 0.0
    heartbeat_vpp: Annotated[float, HEARTBEAT] = 0.0
    crosstalk_percent: Annotated[float, CROSSTALK] = 0.0
    delay_ms: Annotated[float, DELAY] = DELAY.default
    rise_ms: Annotated[float, RISE] = RISE.default
    hold_ms: Annotated[float, HOLD] = HOLD.default
    pause_ms: Annotated[float, PAUSE] = PAUSE.default

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mode == Mode.RAMP:
            RAMP_PERIOD.check(self.period_s)
        if self.mode == Mode.PATTERN and self.pattern_s >= self.period_s:
            raise BadInputError(
                f"The pattern lasts {self.pattern_s:.3g} s, which does not fit in a period of "
                f"{self.period_s:.3g} s. Lengthen the period first."
            )
        self.check_order("band_low_hz", "band_high_hz")
        if self.median_end_hz and not self.median_hz:
            raise BadInputError("An end median frequency needs a median frequency to start from.")
        if self.source == Source.RECORDING and self.recording is None:
            raise BadInputError("The source 'recording' needs a file to play.")

    @property
    def emg_v_rms(self) -> float:
        return self.emg_vpp / (emg_parameter(self.source).pp_per_rms or 1.0)

    @property
    def burst_starts_s(self) -> tuple[float, ...]:
        second_ms = self.delay_ms + self.rise_ms + self.hold_ms + self.pause_ms
        return (self.delay_ms / 1000, second_ms / 1000)[: 2 if self.pause_ms else 1]

    @property
    def pattern_s(self) -> float:
        return self.burst_starts_s[-1] + (self.rise_ms + self.hold_ms) / 1000 + EDGE_S

    @property
    def has_shaped_spectrum(self) -> bool:
        """Whether the band and the median frequency apply to this source."""
        return self.source in {Source.GAUSSIAN, Source.LAPLACIAN, Source.MOTOR_UNITS}

    def idle_fields(self) -> set[str]:
        """The fields that have no effect, given the others."""
        idle = {
            "emg_vpp": self.source == Source.RECORDING and self.true_volts,
            "period_s": self.mode == Mode.MANUAL,
            "phase_deg": self.mode == Mode.MANUAL,
            "duty_percent": self.mode != Mode.PULSE,
            **dict.fromkeys(PATTERN_FIELDS, self.mode != Mode.PATTERN),
            "band_low_hz": self.median_hz > 0,
            "band_high_hz": self.median_hz > 0,
            "median_end_hz": not self.median_hz,
            "glide_s": not self.median_end_hz,
            "effort_percent": self.source != Source.MOTOR_UNITS,
            "harmonics_percent": not self.hum_vpp,
            "leak_percent": not self.hum_vpp,
        }
        return {field for field, is_idle in idle.items() if is_idle}


SILENT = ChannelSettings(emg_vpp=0.0)


def emg_parameter(source: Source) -> Parameter:
    """A tone has a true peak, so its amplitude converts to RMS as a sine's does."""
    return TONE_EMG if source == Source.TONE else EMG


class StimulusSettings(Settings, frozen=True):
    channels: tuple[ChannelSettings, ChannelSettings] = (ChannelSettings(), ChannelSettings())
    mains_hz: Mains = 50
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.seed < 0:
            raise BadInputError(f"The seed {self.seed} is out of range. Use 0 or more.")

    def silenced(self) -> Self:
        return self.but(channels=(SILENT, SILENT))

    def with_channel(self, index: int, channel: ChannelSettings) -> Self:
        channels = list(self.channels)
        channels[index] = channel
        return self.but(channels=tuple(channels))

    @property
    def recordings(self) -> set[RecordingChoice]:
        """The files that are being played."""
        return {c.recording for c in self.channels if c.recording and c.source == Source.RECORDING}
