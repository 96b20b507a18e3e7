"""Opening a recording. Its format is detected from its first bytes rather than from its name."""

import dataclasses
import itertools
import zipfile
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import numpy as np

from emgbench.analysis.kind import Kind
from emgbench.errors import BadInputError
from emgbench.recordings import (
    biopac,
    edf,
    emg,
    mat,
    motion,
    numpy_files,
    physionet,
    provenance,
    spreadsheet,
    wav,
)
from emgbench.recordings.metadata import damaged_as
from emgbench.recordings.recording import (
    MOST_BYTES,
    ProgressCallback,
    Recording,
    check_unpacked_size,
    left_out,
    named_apart,
)
from emgbench.recordings.table.reader import read_table
from emgbench.stimulus.settings import RECORDING_RATE
from emgbench.storage.disk import cause_of, check_readable
from emgbench.storage.text import encoding_of

SUFFIXES = [
    "emg", "wav", "edf", "bdf", "mat", "hea", "acq", "c3d", "npy", "npz", "xlsx",
    "csv", "tsv", "txt", "log", "dat", "lvm", "asc",
]  # fmt: skip
_OTHERS = {
    b"\xd0\xcf\x11\xe0": "a workbook of Excel 97 to 2003. Save it as .xlsx or CSV",
    b"%PDF": "a PDF. Export the samples from the program that made it",
    b"\x1f\x8b": "compressed. Unpack it first",
}


def read_recording(
    path: Path,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    kind: Kind | None = None,
    time_column: int | None = None,
    progress: ProgressCallback = lambda _: None,
) -> Recording:
    """`rate_hz`, `unit`, `kind` and `time_column` override what the file states or implies.

    `time_column` counts a table's columns from 1, and 0 says that it has none.
    """
    check_readable(path, MOST_BYTES)
    try:
        recording = _read(path, progress, time_column)
        saved = datetime.fromtimestamp(max(path.stat().st_mtime, 86_400), UTC).astimezone()
    except OSError as error:
        raise BadInputError(f"Cannot read {path.name}: {cause_of(error)}.") from error
    except MemoryError as error:
        raise BadInputError(
            f"{path.name} does not fit in this computer's memory. Split it."
        ) from error
    recording = _without_empty_channels(provenance.with_provenance(recording, recording.notes))
    return dataclasses.replace(recording, saved=saved).told(rate_hz, unit, kind)


def files_of(path: Path) -> list[Path]:
    """Every file needed to read a recording, `path` first. Only a WFDB record has several."""
    header = physionet.header_of(path)
    return list(dict.fromkeys([path, *physionet.files_of_record(header)])) if header else [path]


def _without_empty_channels(recording: Recording) -> Recording:
    channels, empty = {}, dict(recording.empty_columns)
    places = (place for place in itertools.count() if place not in recording.empty_columns)
    for place, channel in zip(places, recording.channels, strict=False):
        channel.samples[np.isinf(channel.samples)] = np.nan
        is_plausible = RECORDING_RATE.minimum <= (channel.rate_hz or 0) <= RECORDING_RATE.maximum
        if np.isfinite(channel.samples).sum() > 1:
            channels[place + 1] = (
                channel if is_plausible else dataclasses.replace(channel, rate_hz=None)
            )
        else:
            empty[place] = channel.name
    if not channels:
        said = " ".join(recording.warnings)
        raise BadInputError(f"{recording.name} holds no samples of a signal. {said}".strip())
    names = [name or f"CH{place + 1}" for place, name in sorted(empty.items())]
    return dataclasses.replace(
        recording,
        channels=named_apart(list(channels.values()), list(channels)),
        empty_columns=empty,
        warnings=recording.warnings + left_out(names, "empty, or never used"),
    )


def _read(path: Path, progress: ProgressCallback, time_column: int | None) -> Recording:
    with path.open("rb") as file:
        head, suffix = file.read(256), path.suffix.lower()
    if header := physionet.header_of(path):
        return physionet.read_wfdb(header)
    for start, what in _OTHERS.items():
        if head.startswith(start):
            raise BadInputError(f"{path.name} is {what}.")
    is_binary = b"\0" in head
    readers: list[tuple[bool, Callable[[], Recording]]] = [
        (emg.is_emg(head), partial(emg.read_emg, path, progress)),
        (head.startswith((b"RIFF", b"RIFX", b"RF64")), partial(wav.read_wav, path, progress)),
        (head.startswith(b"PK\3\4"), partial(_read_archive, path, progress, time_column)),
        (head.startswith(b"\x93NUMPY"), partial(numpy_files.read_npy, path)),
        (
            edf.is_edf(head) or (suffix in {".edf", ".bdf"} and is_binary),
            partial(edf.read_edf, path),
        ),
        (
            head.startswith((b"MATLAB", b"\x89HDF")) or (suffix == ".mat" and is_binary),
            partial(mat.read_mat, path),
        ),
        (suffix == ".acq" and is_binary, partial(biopac.read_acq, path)),
        (motion.is_c3d(path, head), partial(motion.read_c3d, path)),
    ]
    as_text = partial(_read_text, path, progress, time_column)
    return next((read for fits, read in readers if fits), as_text)()


def _read_text(path: Path, progress: ProgressCallback, time_column: int | None) -> Recording:
    recording = read_table(path, progress, time_column)
    with path.open(encoding=encoding_of(path), errors="replace") as file:
        head = file.read(provenance.TEXT_HEAD_CHARACTERS)
    return provenance.with_table_provenance(recording, head)


def _read_archive(path: Path, progress: ProgressCallback, time_column: int | None) -> Recording:
    with damaged_as(path.name, "ZIP"), zipfile.ZipFile(path) as archive:
        unpacked_bytes = sum(member.file_size for member in archive.infolist())
        check_unpacked_size(path.name, path.stat().st_size, unpacked_bytes)
        if any(name.endswith(".npy") for name in archive.namelist()):
            return numpy_files.read_npz(path, archive)
        if "xl/workbook.xml" in archive.namelist():
            return spreadsheet.read_xlsx(path, progress, time_column)
    raise BadInputError(
        f"{path.name} is an archive, or a spreadsheet that is not .xlsx. Unpack it, or save its "
        "table as .xlsx or CSV."
    )
