"""A myotest from three recordings."""

from collections.abc import Sequence

import msgspec

from emgbench.analysis import myotest_wording as words
from emgbench.analysis.effort import effort_of
from emgbench.analysis.kind import Kind
from emgbench.analysis.myotest import NAMES, Myotest, Rules, judge_myotest
from emgbench.errors import BadInputError
from emgbench.recordings.recording import Recording
from emgbench.units import volts_per_unit


def myotest_of(
    recordings: Sequence[Recording], channels: Sequence[str], gain: float | None, rules: Rules
) -> Myotest:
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
    rest, flexion, extension = (
        [
            effort_of(
                channel.samples * ((unit_v or 1.0) / (gain or 1.0)), channel.known_rate_hz(),
                f"The {name} in {recording.name}", is_raw=is_raw,
            )
            for name, channel, unit_v in zip(NAMES, pair, pair_units_v, strict=True)
        ]
        for recording, pair, pair_units_v in zip(recordings, picked, units_v, strict=True)
    )  # fmt: skip
    found = judge_myotest(rest, flexion, extension, rules, is_in_volts=has_volts and bool(gain))
    warnings = [
        words.OF_A_FILE(file=each.name, warning=text)
        for each in recordings
        for text in each.warnings
    ]
    if not (has_volts and gain):
        warnings.append(words.NO_GAIN() if has_volts else words.NO_UNIT())
    if not is_raw:
        warnings.append(words.OF_AN_ENVELOPE())
    return msgspec.structs.replace(
        found,
        warnings=(*warnings, *found.warnings),
        source=", ".join(recording.name for recording in recordings),
        gain=gain if has_volts else None,
        simulated=any(channel.is_simulated for pair in picked for channel in pair),
    )


def _are_envelopes(kinds: list[Kind]) -> bool:
    return Kind.ENVELOPE in kinds and Kind.RAW not in kinds
