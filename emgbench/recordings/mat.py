"""MATLAB files."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from emgbench.recordings.arrays import recording_of
from emgbench.recordings.hdf5 import arrays_in_hdf5
from emgbench.recordings.mat_size import check_mat_size
from emgbench.recordings.metadata import damaged_as, metadata_of
from emgbench.recordings.recording import Recording, check_size


def read_mat(path: Path) -> Recording:
    with path.open("rb") as file, damaged_as(path.name, "MATLAB"), warnings.catch_warnings():
        if file.read(10).startswith((b"MATLAB 7.3", b"\x89HDF")):
            return recording_of(path.name, arrays_in_hdf5(path))
        warnings.simplefilter("ignore")  # Unreadable variables get a warning of our own.
        check_mat_size(path)
        shapes = (shape for _, shape, _ in scipy.io.whosmat(str(path), appendmat=False))
        check_size(path.name, 1, sum(np.prod(shape, dtype=float) for shape in shapes))
        variables = scipy.io.loadmat(str(path), appendmat=False, simplify_cells=True)
        return recording_of(path.name, dict(_leaves(variables, "")))


def _leaves(node: object, key: str) -> Iterator[tuple[str, Any]]:
    """Every array in nested structs and cells, under a dotted name."""
    if isinstance(node, dict):
        for name, value in node.items():
            yield from () if name.startswith("__") else _leaves(value, f"{key}.{name}".lstrip("."))
    elif isinstance(node, scipy.io.matlab.MatlabOpaque):
        yield "a table or other object", None
    elif isinstance(node, scipy.io.matlab.mat_struct):
        yield from _leaves({k: v for k, v in vars(node).items() if not k.startswith("_")}, key)
    elif isinstance(node, list) or (isinstance(node, np.ndarray) and node.dtype == object):
        parts = list(node.flat if isinstance(node, np.ndarray) else node)
        if all(isinstance(part, str) or np.size(part) == 0 for part in parts):
            yield key, np.array([part if isinstance(part, str) else "" for part in parts], str)
        else:
            yield from _leaves({str(n): part for n, part in enumerate(parts, start=1)}, key)
    elif isinstance(node, np.ndarray | np.generic | str | int | float):
        yield key, np.asarray(node)
    else:
        yield key, None


def export_mat(recording: Recording, path: Path) -> None:
    channels = recording.channels
    variables: dict[str, Any] = {f"ch{n}": c.samples for n, c in enumerate(channels, start=1)}
    variables["fs"] = np.array([channel.known_rate_hz() for channel in channels])
    variables["labels"] = np.array([channel.name for channel in channels], object)
    variables["units"] = np.array([channel.unit or "" for channel in channels], object)
    variables["emgbench"] = metadata_of(recording)
    scipy.io.savemat(str(path), variables, appendmat=False, oned_as="column")
