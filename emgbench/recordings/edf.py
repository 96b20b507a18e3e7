"""EDF and BDF files."""

import math
import re
import warnings
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from emgbench.recordings.metadata import damaged_as, metadata_of, with_metadata
from emgbench.recordings.recording import Channel, Marker, Recording, check_size, left_out

_METADATA_PREFIX = "emgbench:"


def is_edf(head: bytes) -> bool:
    return head.startswith(b"\xffBIOSEMI") or (head.startswith(b"0       ") and b"\n" not in head)


def read_edf(path: Path) -> Recording:
    import edfio

    with path.open("rb") as file:
        read = edfio.read_bdf if file.read(1) == b"\xff" else edfio.read_edf
    check_size(path.name, 1, path.stat().st_size / 3)
    with damaged_as(path.name, "EDF"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        edf = read(path, header_encoding="latin-1")
        channels = [
            Channel(
                s.label,
                s.data.astype(np.float32),
                s.sampling_frequency,
                s.physical_dimension.replace("uV", "µV") or None,
            )
            for s in edf.signals
            if s.label != "Status"
        ]
        notes = [Marker(note.onset, note.text) for note in edf.annotations]
        said = [] if edf.is_continuous else ["It has pauses (EDF+D), which were closed up."]
        said += left_out([s.label for s in edf.signals if s.label == "Status"], "trigger bits")
        about = _start_of(edf)
    metadata = next((m.text for m in notes if m.text.startswith(_METADATA_PREFIX)), None)
    said += dict.fromkeys(str(warning.message) for warning in caught)
    markers = [marker for marker in notes if marker.text != metadata]
    recording = Recording(path.name, channels, markers, about, said)
    return with_metadata(recording, metadata and metadata.removeprefix(_METADATA_PREFIX))


def export_edf(recording: Recording, path: Path) -> None:
    """EDF holds 16 bits, so values come back within 1/65,000 of each channel's range."""
    import edfio

    rates_hz = np.array([channel.known_rate_hz() for channel in recording.channels])
    # A record must hold a whole number of samples. Long ones also spread the cost of the metadata,
    # for which EDF sets aside room in every record.
    longest_s = max(len(c.samples) / hz for c, hz in zip(recording.channels, rates_hz, strict=True))
    least_s = math.ceil(longest_s / 600)
    record_s = min(
        range(least_s, least_s + 30),
        key=lambda s: round(np.abs(np.ceil(rates_hz * s - 0.5) / (rates_hz * s) - 1).max(), 4),
    )
    per_record = np.maximum(1, np.rint(rates_hz * record_s)).astype(int).tolist()
    records = max(
        math.ceil(len(c.samples) / n) for c, n in zip(recording.channels, per_record, strict=True)
    )
    signals = []
    for channel, count in zip(recording.channels, per_record, strict=True):
        low, high = float(np.nanmin(channel.samples)), float(np.nanmax(channel.samples))
        data = np.full(records * count, min(max(0.0, low), high))
        np.copyto(data[: len(channel.samples)], channel.samples, where=np.isfinite(channel.samples))
        unit = _ascii((channel.unit or "").replace("µ", "u"), 8)
        signals.append(
            edfio.EdfSignal(
                data, count / record_s, label=_ascii(channel.name, 16), physical_dimension=unit
            )
        )
    notes = [
        edfio.EdfAnnotation(m.time_s, None, re.sub(r"[\x00-\x1f]", " ", m.text))
        for m in recording.markers
    ]
    notes.append(edfio.EdfAnnotation(0, None, _METADATA_PREFIX + metadata_of(recording)))
    started = recording.started
    if started is None or not 1985 <= started.year <= 2084:  # EDF's range of years.
        started = datetime.now().astimezone()
    edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=started.date()),
        starttime=started.time().replace(microsecond=0),
        data_record_duration=record_s,
        annotations=notes,
    ).write(path)


def _start_of(edf: Any) -> dict[str, str]:  # noqa: ANN401
    try:
        return {"Started": datetime.combine(edf.startdate, edf.starttime).isoformat()}
    except ValueError:  # An anonymised file has no start date.
        return {}


def _ascii(text: str, length: int) -> str:
    return re.sub(r"[^ -~]", "_", text)[:length]
