"""Checking how much memory a MATLAB 5 file needs, before loading it.

SciPy has no limit: it inflates all compressed data, and allocates whatever a shape claims.
"""

import math
import mmap
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from emgbench.errors import BadInputError
from emgbench.recordings.recording import check_unpacked_size, most_unpacked_bytes

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_HOLDS_ARRAYS = {1, 2, 3, 16, 17}  # Cell, struct, object, function and opaque classes.
_SPARSE, _OPAQUE = 5, 17
_MOST_ARRAYS = 200_000
_SLOT_BYTES = 8


def check_mat_size(path: Path) -> None:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if all(data[:4]):  # Version 4 has a zero in its first four bytes, and needs no check.
            _Tally(path.name, data).add_all()


class _Tally:
    def __init__(self, name: str, data: mmap.mmap) -> None:
        self._name, self._data = name, data
        self._order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
        self._bytes = self._arrays = 0

    def add_all(self) -> None:
        for kind, start, end in self._elements(self._data, _HEADER_BYTES, len(self._data)):
            if kind == _COMPRESSED:
                room = most_unpacked_bytes(len(self._data)) - self._bytes
                inflated = zlib.decompressobj().decompress(self._data[start:end], room + 1)
                self._add_bytes(len(inflated))
                self._add_arrays_in(inflated, 0, len(inflated))
            elif kind == _MATRIX:
                self._add_array(self._data, start, end)

    def _elements(
        self, data: bytes | mmap.mmap, start: int, end: int
    ) -> Iterator[tuple[int, int, int]]:
        """Each data element's type, and where its contents start and end."""
        while start + 8 <= end:
            kind, size = struct.unpack_from(f"{self._order}II", data, start)
            if kind >> 16:  # A small element: its tag and up to four bytes of data fit in eight.
                yield kind & 0xFFFF, start + 4, start + 4 + min(kind >> 16, 4)
                start += 8
                continue
            if kind == 0 or start + 8 + size > end:
                raise ValueError("a part of it is cut off")
            yield kind, start + 8, start + 8 + size
            start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _add_arrays_in(self, data: bytes | mmap.mmap, start: int, end: int) -> None:
        for kind, first, last in self._elements(data, start, end):
            self._count_part()
            if kind == _MATRIX:
                self._add_array(data, first, last)

    def _add_array(self, data: bytes | mmap.mmap, start: int, end: int) -> None:
        if start == end:
            return
        parts = self._elements(data, start, end)
        class_ = struct.unpack_from(f"{self._order}I", data, next(parts)[1])[0] & 0xFF
        if class_ not in {_OPAQUE, _SPARSE}:
            _, first, last = next(parts)
            shape = struct.unpack_from(f"{self._order}{min((last - first) // 4, 32)}I", data, first)
            self._add_bytes(_SLOT_BYTES * max(0, math.prod(shape) - (end - start)))
        if class_ in _HOLDS_ARRAYS:
            self._add_arrays_in(data, start, end)

    def _add_bytes(self, count: int) -> None:
        self._bytes += count
        check_unpacked_size(self._name, len(self._data), self._bytes)

    def _count_part(self) -> None:
        self._arrays += 1
        if self._arrays > _MOST_ARRAYS:
            raise BadInputError(
                f"{self._name} holds more than {_MOST_ARRAYS:,} arrays. Save just the signals."
            )
