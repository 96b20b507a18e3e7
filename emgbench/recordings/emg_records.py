"""The records of an .emg file: a length and a CRC-32 (two u32), then the body."""

import mmap
import re
import struct
import zlib
from collections.abc import Iterator

_FRAME = struct.Struct("<II")
_LONGEST_BODY = 1 << 26
_LONGEST_REPAIRED = 8192
_COULD_BE_A_RECORD = re.compile(rb"(?s)(?=(?!\0{4})...\0....(?:J\{|[\0\1].{5}\0\0\0))")


def framed(body: bytes) -> bytes:
    return _FRAME.pack(len(body), zlib.crc32(body)) + body


class Scanner:
    """Reads the records in order. After a damaged record it resumes at the next valid one."""

    def __init__(self, data: mmap.mmap, start: int) -> None:
        self.damaged_bytes = 0
        self._data, self._position = data, start
        # A budget for checksums, because searching a damaged file could take quadratic time.
        self._bytes_left_to_check = 8 * len(data) + 4 * _LONGEST_BODY

    def first_body(self) -> bytes | None:
        """The header's body. The file is useless without it, so one flipped bit is repaired."""
        start = self._position
        if (body := self._body_at(start)) is not None:
            self._position += _FRAME.size + len(body)
            return body
        self._position = self._next_valid(start + 1)
        record = bytearray(self._data[start : min(self._position, start + _LONGEST_REPAIRED)])
        for bit in range(8 * len(record)):
            record[bit // 8] ^= 1 << bit % 8
            if framed(body := bytes(record[_FRAME.size :])) == record:
                return body
            record[bit // 8] ^= 1 << bit % 8
        return None

    def bodies(self, skipped_kinds: bytes = b"") -> Iterator[tuple[int, bytes]]:
        """Each record's offset and body. Those of `skipped_kinds` are left unread if possible."""
        while self._position < len(self._data):
            start = self._position
            if skipped_kinds and (end := self._end_of_skipped(start, skipped_kinds)):
                self._position = end
            elif (body := self._body_at(start)) is not None:
                self._position += _FRAME.size + len(body)
                yield start + _FRAME.size, body
            elif (found := self._next_valid(start + 1)) < len(self._data):
                self._position, self.damaged_bytes = found, self.damaged_bytes + found - start
            else:
                return  # The file was cut off.

    def _end_of_skipped(self, start: int, kinds: bytes) -> int | None:
        """Its checksum goes unread, so its length is trusted only if a record seems to follow."""
        head = self._data[start : start + _FRAME.size + 1]
        if len(head) <= _FRAME.size or head[-1] not in kinds:
            return None
        end: int = start + _FRAME.size + _FRAME.unpack_from(head)[0]
        return end if _COULD_BE_A_RECORD.match(self._data, end) else None

    def _body_at(self, start: int) -> bytes | None:
        first = start + _FRAME.size
        if first >= len(self._data):
            return None
        size, crc = _FRAME.unpack(self._data[start:first])
        if not 0 < size <= min(len(self._data) - first, _LONGEST_BODY, self._bytes_left_to_check):
            return None
        self._bytes_left_to_check -= size
        body = self._data[first : first + size]
        return body if zlib.crc32(body) == crc else None

    def _next_valid(self, start: int) -> int:
        """The offset of the next valid record, or the end of the file if there is none."""
        while match := _COULD_BE_A_RECORD.search(self._data, start):
            if self._body_at(match.start()) is not None:
                return match.start()
            start = match.start() + 1
        return len(self._data)
