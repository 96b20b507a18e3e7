"""The lines that a sketch prints, each with the time of its arrival."""

import math
import queue
import re
import threading
import time
from dataclasses import dataclass

from emgbench.devices.serial_port import Port
from emgbench.devices.sketch import ANNOUNCEMENT, Sketch
from emgbench.errors import DeviceError
from emgbench.recordings.table import cells

_LONGEST_LINE = 1000
_POLL_S, _HELD_UP_S = 0.003, 0.03
_LARGE_BYTES, _MOST_PIECES = 1000, 8


def numbers_in(line: str) -> dict[str, float]:
    """A line's numbers, keyed by label or else by position. Empty for a line that is not data."""
    if line.isascii() and line.isdigit():  # By far the commonest, and it must be quick.
        return {"0": float(line)} if len(line) < 20 else {}
    if labelled := cells.labelled_values(line):
        return {label: value for label, value, _ in labelled}
    values = [cells.number(cell, ".") for cell in re.split(r"[,;\s]+", line.strip(",; \t\r"))]
    numbers = [value for value in values if value is not None and math.isfinite(value)]
    return {str(n): value for n, value in enumerate(numbers)} if len(numbers) == len(values) else {}


@dataclass(frozen=True)
class Burst:
    lines: list[dict[str, float]]
    arrived_s: float
    is_prompt: bool
    """False if this program was held up, so that the lines may have come long before."""


class PrintedLines:
    """A thread reads the port, because the engine looks too seldom to time an arrival."""

    def __init__(self, path: str, baud: int) -> None:
        self.port = Port(path, baud)
        self.bytes_heard = 0
        self.sketch = Sketch()
        self._bursts: queue.SimpleQueue[Burst | DeviceError] = queue.SimpleQueue()
        self._is_open = True
        self._thread = threading.Thread(target=self._read_all, daemon=True)
        self._thread.start()

    def take(self) -> list[Burst]:
        bursts = []
        for _ in range(self._bursts.qsize()):
            if isinstance(burst := self._bursts.get(), DeviceError):
                raise burst
            bursts.append(burst)
        return bursts

    def close(self) -> None:
        self._is_open = False
        self._thread.join()
        self.port.close()

    def _read_burst(self) -> bytes:
        """The system delivers a large burst in pieces, which must share one arrival time."""
        pieces = [self.port.read()]
        while len(pieces[-1]) > _LARGE_BYTES and len(pieces) < _MOST_PIECES:
            time.sleep(_POLL_S)
            pieces.append(self.port.read())
        return b"".join(pieces)

    def _read_all(self) -> None:
        unfinished, looked_s = b"", time.perf_counter()
        while self._is_open:
            try:
                data = self._read_burst()
            except DeviceError as error:
                self._bursts.put(error)
                return
            before_s, looked_s = looked_s, time.perf_counter()
            self.bytes_heard += len(data)
            *lines, unfinished = re.split(rb"[\r\n]+", unfinished[:_LONGEST_LINE] + data)
            texts = [line[:_LONGEST_LINE].decode(errors="replace") for line in lines if line]
            for text in [text for text in texts if text.startswith(ANNOUNCEMENT)]:
                self.sketch = Sketch.announced_by(text) or self.sketch
                texts.remove(text)
            if texts:
                is_prompt = looked_s - before_s < _HELD_UP_S
                self._bursts.put(Burst(list(map(numbers_in, texts)), looked_s, is_prompt))
            time.sleep(_POLL_S)
