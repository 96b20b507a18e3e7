"""The names, units, gaps, markers and provenance that an export embeds in its file as JSON."""

import dataclasses
import itertools
import json
from collections.abc import Iterator
from contextlib import contextmanager

import msgspec
import numpy as np

from emgbench.errors import BadInputError, CancelledError, EmgbenchError
from emgbench.recordings.provenance import names_a_simulation, with_simulated_channels
from emgbench.recordings.recording import Channel, Marker, Recording
from emgbench.storage.documents import Format
from emgbench.storage.ranges import Count, Size


class _Channel(msgspec.Struct):
    name: str
    unit: str | None
    rate_hz: Size | None
    length: Count
    gaps: list[tuple[Count, Count]]
    simulated: bool = False


class _Metadata(msgspec.Struct):
    channels: list[_Channel]
    markers: list[Marker]
    notes: dict[str, str]


METADATA = Format("export", 1, _Metadata)


def metadata_of(recording: Recording) -> str:
    channels = []
    for c in recording.channels:
        gaps = np.flatnonzero(np.diff(np.isnan(c.samples), prepend=False, append=False))
        channels.append(
            _Channel(
                c.name,
                c.unit,
                c.rate_hz,
                len(c.samples),
                [(int(a), int(b)) for a, b in gaps.reshape(-1, 2)],
                c.is_simulated,
            )
        )
    return json.dumps(METADATA.to_document(_Metadata(channels, recording.markers, recording.notes)))


def with_metadata(recording: Recording, text: str | None) -> Recording:
    """Apply an export's metadata, unless another program has since changed its channels."""
    if text is None:
        return recording
    try:
        metadata = METADATA.from_document(json.loads(text), recording.name)
    except (ValueError, RecursionError) as error:
        return dataclasses.replace(
            recording, warnings=[f"Its names and markers were lost: {error}"]
        )
    pairs = list(zip(recording.channels, metadata.channels, strict=False))
    if len(metadata.channels) != len(recording.channels) or any(
        len(c.samples) < e.length for c, e in pairs
    ):
        return _with_provenance_only(recording, metadata)
    for channel, extra in pairs:
        for start, end in extra.gaps:
            channel.samples[start:end] = np.nan
    channels = [
        Channel(e.name, c.samples[: e.length], e.rate_hz, e.unit, is_simulated=e.simulated)
        for c, e in pairs
    ]
    notes = recording.notes | metadata.notes
    return dataclasses.replace(recording, channels=channels, markers=metadata.markers, notes=notes)


def _with_provenance_only(recording: Recording, metadata: _Metadata) -> Recording:
    """A simulation stays simulated after another program has trimmed it or dropped channels."""
    names = [each.name for each in metadata.channels]
    marks = [each.simulated for each in metadata.channels]
    if (marks and all(marks)) or names_a_simulation(names, metadata.notes):
        return dataclasses.replace(recording, is_simulated=True)
    if len(marks) != len(recording.channels):
        return with_simulated_channels(recording, itertools.compress(names, marks))
    channels = [
        dataclasses.replace(channel, is_simulated=channel.is_simulated or mark)
        for channel, mark in zip(recording.channels, marks, strict=True)
    ]
    return dataclasses.replace(recording, channels=channels)


@contextmanager
def damaged_as(name: str, kind: str) -> Iterator[None]:
    """Report any exception as a damaged file, because parsing libraries raise all kinds."""
    try:
        yield
    except (EmgbenchError, CancelledError, MemoryError):
        raise
    except Exception as error:
        raise BadInputError(
            f"{name} is a damaged {kind} file, or a kind that cannot be read ({error})."
        ) from error
