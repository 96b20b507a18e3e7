"""As much of an Arduino's STK500 bootloader as avrdude needs."""

import contextlib
import os

_IN_SYNC, _OK, _END = b"\x14", b"\x10", b" "
_ARGUMENT_BYTES = {b"A": 1, b"B": 20, b"U": 2, b"V": 4, b"d": 3, b"t": 3}


class Bootloader:
    def __init__(self, descriptor):
        self.flash = bytearray(b"\xff" * 32768)
        self._descriptor = descriptor
        self._address = 0

    def serve(self):
        with contextlib.suppress(OSError):
            while True:
                answer = self._obey(self._read(1))
                if self._read(1) == _END:
                    os.write(self._descriptor, _IN_SYNC + answer + _OK)

    def _read(self, count):
        return b"".join(os.read(self._descriptor, 1) for _ in range(count))

    def _obey(self, command):
        arguments = self._read(_ARGUMENT_BYTES.get(command, 0))
        page = slice(self._address, self._address + int.from_bytes(arguments[:2], "big"))
        if command == b"E":
            self._read(self._read(1)[0] - 1)
        elif command == b"U":
            self._address = 2 * int.from_bytes(arguments, "little")
        elif command == b"d":
            self.flash[page] = self._read(page.stop - page.start)
        answers = {b"A": b"\x04", b"V": b"\0", b"u": b"\x1e\x95\x0f", b"t": bytes(self.flash[page])}
        return answers.get(command, b"")
