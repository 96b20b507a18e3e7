"""A myotest from three recordings."""

from collections.abc import Sequence

import msgspec

from emgbench.analysis.effort import effort_of
from emgbench.analysis.kind import Kind
from emgbench.analysis.myotest import NAMES, Myotest, Rules, judge_myotest
from emgbench.errors import BadInputError
from emgbench.recordings.recording import Recording
from emgbench.units import volts_per_unit

RATIOS_ONLY = "so only ratios are given. They assume that both sensors have the same gain."
OF_AN_ENVELOPE = (
    "The sensors give envelopes, in which hum and an offset cannot be told from muscle. The "
    "resting levels may read high."
)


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
    said = {
        f"The files do not give their values in volts, {RATIOS_ONLY}": not has_volts,
        f"The sensor's gain is not known, {RATIOS_ONLY}": has_volts and not gain,
        OF_AN_ENVELOPE: not is_raw,
    }
    warnings = [f"{each.name}: {text}" for each in recordings for text in each.warnings]
    warnings += [sentence for sentence, applies in said.items() if applies]
    source = ", ".join(recording.name for recording in recordings)
    return msgspec.structs.replace(found, warnings=(*warnings, *found.warnings), source=source)


def _are_envelopes(kinds: list[Kind]) -> bool:
    return Kind.ENVELOPE in kinds and Kind.RAW not in kinds
