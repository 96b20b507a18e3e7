"""A local serial port that never blocks for long, and fails in plain words."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import serial

from emgbench.errors import DeviceError

_WRITE_PATIENCE_S = 0.5
_REMEDIES = {
    errno.EACCES: "Close any program that uses it. On Linux, you must be in the group 'dialout'.",
    errno.EBUSY: "It is busy: close the program that uses it, such as a serial monitor.",
    errno.EWOULDBLOCK: "It is busy: close the program that uses it, such as a serial monitor.",
}


def check_local(path: str) -> None:
    """Both pyserial and avrdude can be made to open network addresses. We never ask them to."""
    is_local = (
        re.fullmatch(r"(?i)(\\\\\.\\)?COM\d+", path)
        if os.name == "nt"
        else Path(path).is_char_device()
    )
    if not is_local:
        raise DeviceError(
            f"There is no serial port '{path}'. Plug the board in, and choose its port from the "
            "list of devices."
        )


class Port:
    def __init__(self, path: str, baud: int) -> None:
        check_local(path)
        self.path = path
        try:
            self._serial = serial.Serial(
                path, baud, timeout=0, write_timeout=_WRITE_PATIENCE_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            code = (
                errno.EACCES if "PermissionError" in str(error) else getattr(error, "errno", None)
            )
            remedy = _REMEDIES.get(code or 0, f"It may not be a serial port ({error}).")
            raise DeviceError(f"Cannot open {path}. {remedy}") from error

    def read(self) -> bytes:
        with self._explained():
            return self._serial.read(1 << 16)

    def write(self, data: bytes) -> None:
        with self._explained():
            self._serial.write(data)

    def close(self) -> None:
        with suppress(OSError):
            self._serial.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:  # pyserial's own errors are among these.
            raise DeviceError(
                f"The connection to {self.path} was lost. Check the USB cable, then reconnect."
            ) from error
