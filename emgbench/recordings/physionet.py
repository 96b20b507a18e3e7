"""WFDB records, as PhysioNet publishes them: a header, with its signal files beside it."""

import re
import warnings
from datetime import datetime
from pathlib import Path
from typing import Any

from emgbench.errors import BadInputError
from emgbench.recordings.metadata import damaged_as
from emgbench.recordings.recording import Channel, Recording, check_size, check_unpacked_size
from emgbench.storage.disk import check_readable, exists

_MOST_HEADER_BYTES = 20_000_000
_NO_FILE = "~"  # Stands for a gap between segments, or for a signal with no samples.


def header_of(path: Path) -> Path | None:
    """The record's header if `path` is a WFDB header or signal file, otherwise None."""
    if path.suffix.lower() not in {".hea", ".dat"}:
        return None
    header = path.with_suffix(".hea")
    return header if exists(header) else None


def files_of_record(header: Path) -> list[Path]:
    """The header, its signal files, and the header and signal files of each segment."""
    has_segments, names = _listed_in(header)
    if not has_segments:
        return [header, *(_part(header, name) for name in names)]
    files = [header]
    for segment in (_part(header, f"{name}.hea") for name in names):
        files += [segment, *(_part(header, name) for name in _listed_in(segment)[1])]
    return files


def _listed_in(header: Path) -> tuple[bool, list[str]]:
    """Whether a header lists segments rather than signal files, and their names.

    Parsed here because wfdb reports a path in a header only as a syntax error.
    """
    check_readable(header, _MOST_HEADER_BYTES)
    with damaged_as(header.name, "WFDB"):
        lines = map(str.split, header.read_text("ascii", errors="ignore").splitlines())
        record, *names = (words[0] for words in lines if words and not words[0].startswith("#"))
    return "/" in record, [name for name in dict.fromkeys(names) if name != _NO_FILE]


def _part(header: Path, name: str) -> Path:
    """The file beside `header`. A path or link that leads elsewhere could expose a private file."""
    part, is_plain_name = header.parent / name, not re.search(r"[/\\:\0]", name)
    if is_plain_name and not exists(part):
        raise BadInputError(f"{header.name} needs {name} beside it, and it is not there.")
    if not is_plain_name or part.resolve().parent != header.resolve().parent:
        raise BadInputError(
            f"{header.name} names {name}, which is outside its folder. Keep all of a record's "
            "files in one folder."
        )
    if not part.is_file():
        raise BadInputError(f"{header.name} needs {name} beside it, and that is not a file.")
    return part


def read_wfdb(header: Path) -> Recording:
    record_name = str(header.resolve().with_suffix(""))
    if "::" in record_name:  # wfdb would read the text after "::" as a URL.
        raise BadInputError(f"Cannot open {header}: take the '::' out of its name.")
    with damaged_as(header.name, "WFDB"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # wfdb warns about its own use of pandas.
        import wfdb

        _check_size(header, wfdb.rdheader(record_name, rd_segments=True))
        record = wfdb.rdrecord(record_name, smooth_frames=False)
        parts = record.sig_name, record.e_p_signal, record.samps_per_frame, record.units
        channels = [
            Channel(
                name or "",
                samples,
                float(record.fs * per_frame),
                (unit or "").replace("uV", "µV") or None,
            )
            for name, samples, per_frame, unit in zip(*parts, strict=True)
        ]
    started = record.base_datetime
    notes = {"Started": started.isoformat()} if isinstance(started, datetime) else {}
    return Recording(header.name, channels, notes=notes)


def _check_size(header: Path, described: Any) -> None:  # noqa: ANN401
    segments = [each for each in getattr(described, "segments", [described]) if each]
    names = {name for each in segments for name in each.file_name or [] if name != _NO_FILE}
    if missing := sorted(name for name in names if not header.with_name(name).is_file()):
        raise BadInputError(f"{header.name} needs {missing[0]} beside it, and it is not there.")
    per_frame = max((sum(each.samps_per_frame or [1]) for each in segments), default=1)
    skew = max((skew or 0 for each in segments for skew in each.skew or []), default=0)
    samples = ((described.sig_len or 0) + skew) * per_frame
    check_size(header.name, described.n_sig, samples)
    stored_bytes = sum(header.with_name(name).stat().st_size for name in names)
    check_unpacked_size(header.name, stored_bytes, 2 * samples)
