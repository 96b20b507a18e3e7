"""The arrays of a MATLAB 7.3 file, which is HDF5. Nothing outside the file is ever opened."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from emgbench.errors import BadInputError
from emgbench.recordings.recording import check_unpacked_size

_MOST_PARTS, _DEEPEST = 50_000, 16


def arrays_in_hdf5(path: Path) -> dict[str, Any]:
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        return dict(_Walk(path, file).leaves(file, ""))


class _Walk:
    def __init__(self, path: Path, file: Any) -> None:  # noqa: ANN401
        self._path, self._file = path, file
        self._bytes = self._parts = 0

    def leaves(self, node: Any, key: str) -> Iterator[tuple[str, Any]]:  # noqa: ANN401
        import h5py

        self._parts += 1
        if self._parts > _MOST_PARTS or key.count(".") > _DEEPEST:
            raise BadInputError(f"{self._path.name} holds too many arrays. Save just the signals.")
        if isinstance(node, h5py.Group):
            for name in (name for name in node if not name.startswith("#")):
                is_here = isinstance(node.get(name, getlink=True), h5py.HardLink)
                own_key = f"{key}.{name}".lstrip(".")
                yield from self.leaves(node[name], own_key) if is_here else [(own_key, None)]
        elif (
            not isinstance(node, h5py.Dataset)
            or node.external
            or node.is_virtual
            or "MATLAB_object_decode" in node.attrs
        ):
            yield key, None
        elif not node.attrs.get("MATLAB_empty"):
            self._bytes += node.nbytes + int(np.prod(node.chunks or 0)) * node.dtype.itemsize
            check_unpacked_size(self._path.name, self._path.stat().st_size, self._bytes)
            yield from self._values(node, key, holds_cells=bool(h5py.check_ref_dtype(node.dtype)))

    def _values(self, node: Any, key: str, holds_cells: bool) -> Iterator[tuple[str, Any]]:  # noqa: ANN401
        class_ = node.attrs.get("MATLAB_class", "")
        array = (
            np.asarray(node[()]).T if class_ else np.asarray(node[()])
        )  # MATLAB stores arrays in column-major order.
        if class_ in (b"char", "char"):
            yield key, np.array(["".join(map(chr, row)) for row in np.atleast_2d(array)])
        elif holds_cells:
            cells = enumerate(array.flat, start=1)
            parts = [
                leaf for n, cell in cells for leaf in self.leaves(self._file[cell], f"{key}.{n}")
            ]
            if parts and all(part is not None and part.dtype.kind == "U" for _, part in parts):
                yield key, np.concatenate([part for _, part in parts])
            else:
                yield from parts
        else:
            yield key, array
