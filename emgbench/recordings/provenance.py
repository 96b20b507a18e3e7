"""Recognising signals that this program made, so that they are never taken for a person's.

Only what emgbench itself writes counts as evidence: its mark, its notes and its channel names.
"""

import dataclasses
import re
from collections.abc import Iterable, Mapping

import numpy as np

from emgbench.arrays import Floats
from emgbench.recordings.recording import Channel, Recording

MARK = "Simulated by emgbench"
"""Written into a WAV's comment and above a CSV's table."""
TEXT_HEAD_CHARACTERS = 65_536
"""How much of a text table is searched for the mark and the notes."""
_SAMPLES_COMPARED = 200_000
_ALL_CHANNELS = "all signals"

# Spelled out, not imported: files keep these names even if the code that wrote them changes.
_SIMULATED_INPUT = re.compile(r"Input \d+ \(simulated\)")
_SIMULATED_RIG = "Simulated electrode"
_SAMPLE_CHANNEL = "Simulated EMG"
_GENERATED_COLUMNS = {"ch1_plus_v", "ch1_minus_v", "ch2_plus_v", "ch2_minus_v"}
_STIMULUS_CHANNELS = {"Stimulus 1", "Stimulus 2", "Stimulus 1 hum", "Stimulus 2 hum"}
_CALIBRATION_NOTE = re.compile(r"Output (\w+).*\binput ")
# A spreadsheet may quote a comment line, and pads it with separators.
_COMMENT_LINE = re.compile(rf"""^\W{{0,4}}# ({MARK}|Rig|Calibration): (.*)""", re.MULTILINE)
_PADDING = "\"',;\t\r "


def names_a_simulation(names: list[str], notes: Mapping[str, str]) -> bool:
    """Whether channel names or notes show it. Earlier releases left no other evidence."""
    return (
        any(map(_SIMULATED_INPUT.fullmatch, names))
        or names == [_SAMPLE_CHANNEL]
        or notes.get("Rig", "").endswith(_SIMULATED_RIG)
    )


def had_hardware_output(notes: Mapping[str, str]) -> bool | None:
    """None if the notes are not our recorder's."""
    match = _CALIBRATION_NOTE.match(notes.get("Calibration", ""))
    return match[1] != "simulated" if match else None


def is_playing(stimulus_v: Floats) -> bool:
    """Whether any column varies. Silence need not be exactly zero after an export to EDF."""
    return bool(stimulus_v.size and (np.fmax.reduce(stimulus_v) > np.fmin.reduce(stimulus_v)).any())


def are_generated_contacts(rows: Floats) -> bool:
    """Whether four channels are two exactly opposite pairs, which nothing that was measured is.

    That is all that shows an earlier release's generated WAV, and only if it has no hum.
    """
    start = rows[:, :_SAMPLES_COMPARED]
    return len(rows) == 4 and is_playing(start.T) and np.array_equal(start[::2], -start[1::2])


def with_provenance(recording: Recording, notes: Mapping[str, str]) -> Recording:
    """Marks the recording, or single channels, as simulated where names and `notes` show it."""
    names = [channel.name for channel in recording.channels]
    is_hardware = had_hardware_output(notes)
    # Other people have channels called "Stimulus 1" too, so that name alone proves nothing.
    is_ours = is_hardware is not None or set(names) >= _STIMULUS_CHANNELS
    stimuli = _STIMULUS_CHANNELS if is_ours else set()
    was_driven = is_hardware and any(
        is_playing(channel.samples) for channel in recording.channels if channel.name in stimuli
    )
    if was_driven or names_a_simulation(names, notes):
        return dataclasses.replace(recording, is_simulated=True)
    return with_simulated_channels(recording, stimuli | _GENERATED_COLUMNS)


def with_simulated_channels(recording: Recording, names: Iterable[str]) -> Recording:
    wanted = set(names)

    def marked(channel: Channel) -> Channel:
        return dataclasses.replace(channel, is_simulated=True)

    channels = [marked(c) if c.name in wanted else c for c in recording.channels]
    return dataclasses.replace(recording, channels=channels)


def comment_lines(recording: Recording) -> list[str]:
    """The lines above an exported table that say which of its channels are simulated."""
    if recording.is_simulated:
        return [f"# {MARK}: {_ALL_CHANNELS}"]
    return [f"# {MARK}: {c.name}" for c in recording.channels if c.is_simulated]


def with_table_provenance(recording: Recording, text: str) -> Recording:
    """Applies the comment lines that an export left at the start of a table's `text`."""
    found = _COMMENT_LINE.findall(text[:TEXT_HEAD_CHARACTERS])
    comments = [(key, value.strip(_PADDING)) for key, value in found]
    marked = {value for key, value in comments if key == MARK}
    if _ALL_CHANNELS in marked:
        return dataclasses.replace(recording, is_simulated=True)
    return with_provenance(with_simulated_channels(recording, marked), dict(comments))
