"""A myotest from three recordings."""

from collections.abc import Sequence

import msgspec
import numpy as np

from emgbench.analysis import myotest_wording as words
from emgbench.analysis.artefacts.screening import Screened, screen
from emgbench.analysis.effort import Effort, check_rate, effort_of
from emgbench.analysis.kind import Kind
from emgbench.analysis.myotest import NAMES, Control, Myotest, Rules
from emgbench.analysis.myotest_verdict import Scale, judge_myotest
from emgbench.errors import BadInputError
from emgbench.fitting.wrong_files import (
    look_alike,
    no_rest,
    refuse_copies,
    refuse_crossed_columns,
    refuse_wrong_movements,
)
from emgbench.recordings.recording import Channel, Recording
from emgbench.units import volts_per_unit

_SHORTEST_S = 0.5
_MOST_OFFSET_SHARE = 0.05  # Of an envelope's top.


def myotest_of(
    recordings: Sequence[Recording], channels: Sequence[str], gain: float | None, rules: Rules,
    *, is_above_elbow: bool = False,
) -> Myotest:  # fmt: skip
    """`recordings` are rest, flexion and extension. `channels` are the flexor and the extensor."""
    picked = [[recording.pick(wanted) for wanted in channels] for recording in recordings]
    if picked[0][0] is picked[0][1]:
        raise BadInputError("The flexor and the extensor are the same channel. Choose two.")
    # Rest alone cannot show what kind of signal a sensor gives.
    is_raw = not _are_envelopes([picked[1][0].kind, picked[2][1].kind])
    units_v = [[volts_per_unit(channel.unit or "") for channel in pair] for pair in picked]
    has_volts = all(map(all, units_v))
    if not has_volts and any(map(any, units_v)):
        raise BadInputError("Some of the files give a unit, and some do not. Give it for them all.")
    names = [recording.name for recording in recordings]
    refuse_crossed_columns(picked, names)
    efforts = _efforts(picked, names, gain or 1.0, is_raw=is_raw)
    if not is_raw:
        _refuse_if_below_zero(picked, names[0])
    refuse_copies(picked, names)
    refuse_wrong_movements(efforts, names)
    scale = Scale(is_in_volts=has_volts and bool(gain))
    found = judge_myotest([[pair] for pair in efforts], rules, scale, is_above_elbow=is_above_elbow)
    muscles = found.flexor, found.extensor
    if found.reason.code == words.WORKS_AT_REST.code:
        raise no_rest(names[0])
    warnings = [words.ALIKE()] * (found.control != Control.TWO_SITE and look_alike(muscles)) + [
        words.OF_A_FILE(file=each.name, warning=text)
        for each in recordings
        for text in each.warnings
    ]
    if not scale.is_in_volts:
        warnings.append(words.NO_GAIN() if has_volts else words.NO_UNIT())
    if not is_raw:
        warnings.append(words.OF_AN_ENVELOPE())
    return msgspec.structs.replace(
        found,
        warnings=(*warnings, *found.warnings),
        source=", ".join(names),
        gain=gain if has_volts else None,
        simulated=any(channel.is_simulated for pair in picked for channel in pair),
        device=recordings[0].notes.get("Rig", ""),
        rate_hz=picked[0][0].known_rate_hz(),
        is_raw=is_raw,
    )


def _efforts(
    picked: list[list[Channel]], names: list[str], gain: float, *, is_raw: bool
) -> list[list[Effort]]:
    efforts: list[list[Effort]] = []
    rests: list[Screened] = []
    for name, pair in zip(names, picked, strict=True):
        efforts.append([])
        for muscle, channel in enumerate(pair):
            _refuse_if_unusable(channel, f"The {NAMES[muscle]} in {name}", is_raw=is_raw)
            samples = channel.samples * ((volts_per_unit(channel.unit or "") or 1.0) / gain)
            at_rest = rests[muscle].baseline if len(rests) == len(pair) else None
            screened = screen(samples, channel.known_rate_hz(), is_raw=is_raw, at_rest=at_rest)
            rests += [screened] * (len(rests) < len(pair))
            efforts[-1].append(effort_of(samples, screened, channel.known_rate_hz(), is_raw=is_raw))
    return efforts


def _refuse_if_unusable(channel: Channel, name: str, *, is_raw: bool) -> None:
    rate_hz = channel.known_rate_hz()
    if np.isfinite(channel.samples).sum() < _SHORTEST_S * rate_hz:
        raise BadInputError(f"{name} is too short: it needs {_SHORTEST_S} s or more.")
    check_rate(name, rate_hz, is_raw=is_raw)


def _refuse_if_below_zero(picked: list[list[Channel]], rest_name: str) -> None:
    """Raw EMG under a large heartbeat can pass for an envelope, whose ratios would be endless."""
    for muscle, rest in enumerate(picked[0]):
        top = np.nanmax(picked[1 + muscle][muscle].samples)
        if np.nanmedian(rest.samples) < -_MOST_OFFSET_SHARE * abs(top):
            raise BadInputError(
                f"The {NAMES[muscle]} in {rest_name} was taken for an envelope, but it rests below "
                "zero. If it is raw EMG, say so when you open the files."
            )


def _are_envelopes(kinds: list[Kind]) -> bool:
    return Kind.ENVELOPE in kinds and Kind.RAW not in kinds
