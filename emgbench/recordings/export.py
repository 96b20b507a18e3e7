"""Saving a recording for other programs."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from emgbench.errors import BadInputError
from emgbench.recordings.edf import export_edf
from emgbench.recordings.mat import export_mat
from emgbench.recordings.provenance import comment_lines
from emgbench.recordings.recording import Channel, ProgressCallback, Recording
from emgbench.recordings.wav import export_wav
from emgbench.storage.disk import replacing

EXPORT_FILES = {
    "Table": ["csv"],
    "Sound": ["wav"],
    "European Data Format": ["edf"],
    "MATLAB": ["mat"],
}
_BLOCK = 8192


def export(
    recording: Recording,
    path: Path,
    progress: ProgressCallback = lambda _: None,
    *,
    make_folder: bool = False,
) -> None:
    """If `progress` raises, the export is abandoned and any file at `path` is left unchanged."""
    writers: dict[str, Callable[[Recording, Path], None]] = {
        ".csv": partial(_export_csv, progress=progress),
        ".wav": export_wav,
        ".edf": export_edf,
        ".mat": export_mat,
    }
    if path.suffix.lower() not in writers:
        raise BadInputError(
            f"Cannot tell what to write from '{path.name}'. End it in {', '.join(writers)}."
        )
    with replacing(path, make_folder=make_folder) as scratch:
        writers[path.suffix.lower()](recording, scratch)
        progress(1.0)


def as_text(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    cell = re.sub(r"\s+", " ", cell).strip()
    is_number = re.fullmatch(r"[\d.,:eE]+|nan|inf|n/?a|none|null|\?", cell, re.IGNORECASE)
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) or is_number else cell


def _export_csv(recording: Recording, path: Path, progress: ProgressCallback) -> None:
    """A time column precedes each run of channels with one rate. The last column holds markers."""
    columns: list[Channel | float] = []
    for before, channel in zip([None, *recording.channels], recording.channels, strict=False):
        if before is None or before.rate_hz != channel.rate_hz:
            columns.append(channel.known_rate_hz())
        columns.append(channel)
    rows = max(len(channel.samples) for channel in recording.channels)
    markers = defaultdict(list)
    for marker in recording.markers:
        row = round(marker.time_s * recording.channels[0].known_rate_hz())
        markers[min(max(row, 0), rows - 1)].append(marker.text)

    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerows([as_text(line)] for line in comment_lines(recording))
        writer.writerows([as_text(f"# {name}: {text}")] for name, text in recording.notes.items())
        writer.writerow(
            [*(as_text(c.name) if isinstance(c, Channel) else "time" for c in columns), "marker"]
        )
        writer.writerow(
            [*(as_text(c.unit or "") if isinstance(c, Channel) else "s" for c in columns), ""]
        )
        for start in range(0, rows, _BLOCK):
            progress(start / rows)
            block = range(start, min(start + _BLOCK, rows))
            notes = [as_text("; ".join(markers[row])) if row in markers else "" for row in block]
            writer.writerows(
                zip(*(_cells(column, block) for column in columns), notes, strict=True)
            )


def _cells(column: Channel | float, rows: range) -> list[str]:
    if not isinstance(column, Channel):
        return [f"{row / column:.12g}" for row in rows]
    samples = column.samples[rows.start : rows.stop]
    texts = np.where(np.isnan(samples), "", samples.astype(str)).tolist()
    return [*texts, *[""] * (len(rows) - len(samples))]
