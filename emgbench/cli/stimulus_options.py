"""The options that describe a stimulus, shared by `generate` and `play`."""

import argparse
from pathlib import Path
from typing import Any

from emgbench.cli.options import (
    add_setup_options,
    describe,
    given,
    number,
    protect_sources,
    read_setup,
)
from emgbench.errors import BadInputError
from emgbench.parameters import Parameter, parameters_of
from emgbench.recordings.clips import load_clips
from emgbench.recordings.recording import MissingRateError
from emgbench.setup import Setup
from emgbench.stimulus import settings
from emgbench.stimulus.clip import Clips
from emgbench.stimulus.settings import ChannelSettings, Mode, RecordingChoice, Source

SECONDS = Parameter("Length", "s", 0.01, 1_000_000, 10)
_NUMBERS = {
    "hum": "hum_vpp",
    "period": "period_s",
    "duty": "duty_percent",
    "phase": "phase_deg",
    "delay-ms": "delay_ms",
    "rise-ms": "rise_ms",
    "hold-ms": "hold_ms",
    "pause-ms": "pause_ms",
    "tone": "tone_hz",
    "median": "median_hz",
    "median-end": "median_end_hz",
    "effort": "effort_percent",
    "harmonics": "harmonics_percent",
    "hum-leak": "leak_percent",
    "motion": "motion_vpp",
    "lift-off": "lift_offs_per_min",
    "heartbeat": "heartbeat_vpp",
    "crosstalk": "crosstalk_percent",
}


def add_stimulus_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seconds", type=number(SECONDS), default=SECONDS.default, help="default 10"
    )
    parser.add_argument("--seed", type=int, help="the same seed gives the same samples")
    add_setup_options(parser)
    group = parser.add_argument_group(
        "stimulus", "Each sets both channels. With a 2, as in --emg2, it overrides channel 2."
    )

    def add(name: str, about: str, **how: Any) -> None:  # noqa: ANN401
        group.add_argument(f"--{name}", help=about, **how)
        group.add_argument(f"--{name}2", help=argparse.SUPPRESS, **how)

    add("source", "what the EMG is made of", choices=[source.value for source in Source])
    add("emg", describe(settings.EMG), metavar="AMP")
    add("mode", "how the EMG is modulated", choices=[mode.value for mode in Mode])
    for name, field in _NUMBERS.items():
        parameter = parameters_of(ChannelSettings)[field]
        add(name, describe(parameter), type=number(parameter), metavar="X")
    add("band", "the -3 dB edges in Hz", nargs=2, metavar=("LOW", "HIGH"))
    add("amplitude-rises", "as the median glides down", action="store_true", default=None)
    add("recording", "a file to play in a loop", type=Path, metavar="FILE")
    add("recording-channel", "its channel, by name or number", metavar="NAME")
    add("recording-rate", "its sampling rate", type=number(settings.RECORDING_RATE), metavar="HZ")
    add("recording-unit", "the unit of its values, such as mV", metavar="UNIT")
    add("true-volts", "play it at its own size, not at --emg", action="store_true", default=None)


def read_stimulus(options: argparse.Namespace) -> tuple[Setup, Clips]:
    setup = read_setup(options)
    both = given(**vars(options))
    second = {name.removesuffix("2"): value for name, value in both.items() if name.endswith("2")}
    channels = tuple(
        _read_channel(channel, values)
        for channel, values in zip(setup.stimulus.channels, (both, both | second), strict=True)
    )
    stimulus = setup.stimulus.but(channels=channels, **given(seed=options.seed))
    protect_sources(options, *(Path(choice.path) for choice in stimulus.recordings))
    try:
        return setup.but(stimulus=stimulus), load_clips(stimulus)
    except MissingRateError as error:
        raise BadInputError(f"{error} Give its rate with --recording-rate HZ.") from error


def _read_channel(channel: ChannelSettings, values: dict[str, Any]) -> ChannelSettings:
    changes = given(
        **{field: values.get(name.replace("-", "_")) for name, field in _NUMBERS.items()},
        mode=Mode(values["mode"]) if "mode" in values else None,
        amplitude_rises=values.get("amplitude_rises"),
        true_volts=values.get("true_volts"),
        recording=_read_recording(channel.recording, values),
    )
    implied = (
        Source.RECORDING if "recording" in values else Source.TONE if "tone" in values else None
    )
    source = changes["source"] = Source(values.get("source") or implied or channel.source)
    if source == Source.RECORDING and "recording" not in changes:
        raise BadInputError("--source recording needs --recording FILE.")
    if "emg" in values:
        changes["emg_vpp"] = _read_number("--emg", settings.emg_parameter(source), values["emg"])
    if "band" in values:
        low, high = values["band"]
        changes["band_low_hz"] = _read_number("--band", settings.BAND_LOW, low)
        changes["band_high_hz"] = _read_number("--band", settings.BAND_HIGH, high)
    if ("band" in values or "median" in values) and "median_end" not in values:
        changes = {"median_hz": 0.0, "median_end_hz": 0.0} | changes  # Cancel the setup's glide.
    if "median_end" in values:
        changes["glide_s"] = settings.GLIDE.clamp(values["seconds"])
    return channel.but(**changes)


def _read_recording(
    choice: RecordingChoice | None, values: dict[str, Any]
) -> RecordingChoice | None:
    if "recording" in values:
        choice = RecordingChoice(str(values["recording"]))
    details = given(
        channel=values.get("recording_channel"),
        rate_hz=values.get("recording_rate"),
        unit=values.get("recording_unit"),
    )
    return choice.but(**details) if choice else None


def _read_number(option: str, parameter: Parameter, text: str) -> float:
    try:
        return parameter.check(parameter.parse(text))
    except BadInputError as error:
        raise BadInputError(f"{option}: {error}") from error
