"""Opening a recording: WAV, or a plain table with at most one row of names."""

import dataclasses
import re
from pathlib import Path

import numpy as np
import soundfile

from emgbench.errors import BadInputError
from emgbench.files.disk import check_readable
from emgbench.files.recording import Channel, Recording
from emgbench.files.text import read_text

_LIMIT_BYTES = 2_000_000_000


def read_recording(
    path: Path, *, rate_hz: float | None = None, unit: str | None = None
) -> Recording:
    """`rate_hz` and `unit` are the user's word, and replace what the file says."""
    check_readable(path, _LIMIT_BYTES)
    with path.open("rb") as file:
        is_wav = file.read(4) in {b"RIFF", b"RF64"}
    channels = _read_wav(path) if is_wav else _read_table(path)
    given = [
        dataclasses.replace(c, rate_hz=rate_hz or c.rate_hz, unit=unit or c.unit) for c in channels
    ]
    return Recording(path.name, given)


def _read_wav(path: Path) -> list[Channel]:
    try:
        samples, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    except soundfile.LibsndfileError as error:
        raise BadInputError(f"{path.name} is a damaged WAV file: {error.error_string}") from error
    return [Channel(f"CH{n}", column, rate_hz) for n, column in enumerate(samples.T, start=1)]


def _read_table(path: Path) -> list[Channel]:
    lines = [line for line in read_text(path, _LIMIT_BYTES).splitlines() if line.strip()]
    if len(lines) < 3:
        raise BadInputError(f"{path.name} holds no table of numbers.")
    names = lines.pop(0).split(",") if re.search(r"[a-df-z]", lines[0], re.IGNORECASE) else []
    try:
        table = np.loadtxt(lines, delimiter=",", ndmin=2)
    except ValueError as error:
        raise BadInputError(f"{path.name} is not a plain CSV table: {error}") from error
    names += [f"CH{n + 1}" for n in range(len(names), table.shape[1])]
    columns = dict(zip(names, table.T, strict=False))
    times_s = columns.pop("time_s", None)
    rate_hz = None if times_s is None else (len(times_s) - 1) / float(np.ptp(times_s))
    return [Channel(n, c, rate_hz, "V" if n.endswith("_v") else None) for n, c in columns.items()]
