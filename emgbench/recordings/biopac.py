"""Biopac's AcqKnowledge files."""

import logging
import zlib
from pathlib import Path
from typing import Any, BinaryIO

from emgbench.recordings.metadata import damaged_as
from emgbench.recordings.recording import (
    Channel,
    Marker,
    Recording,
    check_size,
    check_unpacked_size,
    most_unpacked_bytes,
)
from emgbench.recordings.table.cells import as_unit


def read_acq(path: Path) -> Recording:
    import bioread

    # Otherwise bioread prints its errors to the terminal.
    logging.getLogger("bioread").disabled = True
    with damaged_as(path.name, "Biopac"), path.open("rb") as file:
        _check_size(path, file, bioread.reader.Reader.read_headers(file))
        file.seek(0)
        reader = bioread.reader.Reader.read(file)
        channels = [
            Channel(
                each.name, each.data.astype(float), float(each.samples_per_second),
                as_unit(each.units) or each.units or None,
            )
            for each in reader.datafile.channels
        ]  # fmt: skip
        markers = [
            Marker(float(event.time_index), event.text or event.type or "Event")
            for event in reader.datafile.event_markers or []
        ]
    said = [f"Part of it could not be read ({error})." for error in reader.read_errors[:1]]
    return Recording(path.name, channels, markers, warnings=said)


def _check_size(path: Path, file: BinaryIO, headers: Any) -> None:  # noqa: ANN401
    channels, size_bytes = headers.datafile.channels, path.stat().st_size
    samples = sum(abs(channel.point_count) for channel in channels)
    check_size(path.name, len(channels), samples)
    check_unpacked_size(path.name, size_bytes, 2 * samples)
    unpacked_bytes = 0
    for packed in headers.channel_compression_headers if headers.is_compressed else []:
        file.seek(packed.compressed_data_offset)
        room = most_unpacked_bytes(size_bytes) - unpacked_bytes + 1
        data = file.read(min(packed.compressed_data_len, size_bytes))
        unpacked_bytes += len(zlib.decompressobj().decompress(data, room))
        check_unpacked_size(path.name, size_bytes, unpacked_bytes)
