"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import math
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from emgbench.errors import BadInputError
from emgbench.recordings.arrays import recording_of
from emgbench.recordings.metadata import damaged_as
from emgbench.recordings.recording import Recording, check_size


def read_npy(path: Path) -> Recording:
    with damaged_as(path.name, "NumPy"), path.open("rb") as file:
        return _recording(path.name, dict(_arrays(path.name, "CH", file, path.stat().st_size)))


def read_npz(path: Path, archive: zipfile.ZipFile) -> Recording:
    arrays: dict[str, Any] = {}
    for member in archive.infolist():
        key = member.filename.removesuffix(".npy")
        with archive.open(member) as file:
            is_array = member.filename.endswith(".npy")
            arrays |= _arrays(path.name, key, file, member.file_size) if is_array else [(key, None)]
    return _recording(path.name, arrays)


def _recording(name: str, arrays: dict[str, Any]) -> Recording:
    if all(array is None for array in arrays.values()):
        raise BadInputError(
            f"{name} holds Python objects, which could run code, so it is not opened. Save the "
            "signals as plain arrays of numbers."
        )
    return recording_of(name, arrays)


def _arrays(name: str, key: str, file: IO[bytes], size_bytes: int) -> Iterator[tuple[str, Any]]:
    """The file's array under `key`, or one array for each field of a structured array."""
    formats = np.lib.format
    is_oldest = formats.read_magic(file) == (1, 0)
    read_header = formats.read_array_header_1_0 if is_oldest else formats.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        yield key, None
        return
    check_size(name, 1, math.prod(shape))
    if math.prod(shape) * dtype.itemsize > size_bytes:
        raise ValueError("it is shorter than its header says")
    file.seek(0)
    array = formats.read_array(file, allow_pickle=False)
    yield from [(each, array[each]) for each in dtype.names] if dtype.names else [(key, array)]
