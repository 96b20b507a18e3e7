"""Writing a stimulus to a file, a block at a time so that length costs no memory."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from emgbench.arrays import Floats
from emgbench.errors import BadInputError
from emgbench.recordings.wav import write_wav
from emgbench.stimulus.generator import CONTACTS, Stimulus
from emgbench.storage.disk import replacing
from emgbench.units import format_number

_BLOCK = 8192
_BYTES_A_ROW = {".wav": 4 * len(CONTACTS), ".csv": 12 + 17 * len(CONTACTS)}
_MOST_BYTES = 20e9


def render_stimulus(
    stimulus: Stimulus,
    path: Path,
    *,
    samples: int,
    rate_hz: int,
    full_scale_v: float,
    progress: Callable[[float], None],
) -> int:
    """Write CSV in volts, or WAV in units of full scale. Returns the count beyond full scale."""
    suffix = path.suffix.lower()
    if suffix not in _BYTES_A_ROW:
        raise BadInputError(
            f"Cannot tell what to write from '{path.name}'. End it in .csv or .wav."
        )
    _check_room(path, samples * _BYTES_A_ROW[suffix])
    beyond = 0

    def blocks(unit_v: float) -> Iterator[Floats]:
        nonlocal beyond
        for start in range(0, samples, _BLOCK):
            block = stimulus.render(min(_BLOCK, samples - start))
            if max(block.max(), -block.min()) > full_scale_v:
                beyond += int(np.count_nonzero(np.abs(block) > full_scale_v))
            yield block / unit_v
            progress((start + len(block)) / samples)

    with replacing(path) as scratch:
        if suffix == ".wav":
            shape = (samples, len(CONTACTS))
            write_wav(scratch, blocks(full_scale_v), rate_hz, shape, is_simulated=True)
        else:
            _write_csv(scratch, blocks(1.0), rate_hz)
    return beyond


def _check_room(path: Path, size_bytes: int) -> None:
    free_bytes = _MOST_BYTES
    with suppress(OSError):  # Writing names a missing folder more clearly.
        free_bytes = shutil.disk_usage(path.parent).free
    if size_bytes > min(free_bytes, _MOST_BYTES):
        what = "the limit is" if size_bytes > _MOST_BYTES else "its disk has room for"
        room_bytes = _MOST_BYTES if size_bytes > _MOST_BYTES else free_bytes
        raise BadInputError(
            f"{path.name} would take about {format_number(size_bytes / 1e9)} GB, and {what} "
            f"{format_number(room_bytes / 1e9)} GB. Make it shorter, or lower its rate."
        )


def _write_csv(path: Path, blocks: Iterable[Floats], rate_hz: int) -> None:
    # Ten digits keep a microvolt of EMG intact under ten millivolts of hum.
    row = "%.12g" + ",%.10g" * len(CONTACTS) + "\n"
    with path.open("w", encoding="ascii", newline="") as file:
        # These names also mark the file as simulated: a comment line would break users' scripts.
        file.write(",".join(["time_s", *(f"{contact}_v" for contact in CONTACTS)]) + "\n")
        written = 0
        for block in blocks:
            times_s = np.arange(written, written + len(block)) / rate_hz
            file.write(row * len(block) % tuple(np.column_stack([times_s, block]).ravel().tolist()))
            written += len(block)
