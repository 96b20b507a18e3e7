"""Recording to disk from the engine, so that a busy or dying window loses nothing."""

import os
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

import numpy as np

from emgbench.arrays import Floats
from emgbench.devices.interface import RATE_HZ
from emgbench.devices.rig import Rig
from emgbench.engine.loop import Block
from emgbench.engine.messages import Recorded
from emgbench.recordings import emg
from emgbench.recordings.emg import EmgEvent, EmgHeader
from emgbench.setup import SETUP, Setup
from emgbench.stimulus.generator import CHANNELS, common_modes, differences
from emgbench.storage.dates import now
from emgbench.storage.disk import cause_of

_FLUSH_EVERY_S = 0.25
_THREAD_NAME = "recorder"


class _Track:
    """Buffers one stream's samples, and keeps their index true to the clock across dropouts."""

    def __init__(self, stream: int, dropouts: int) -> None:
        self.count = 0
        self._stream, self._dropouts = stream, dropouts
        self._held: list[Floats] = []
        self._first = 0
        # A history is kept, because a stall can delay a block or two before the device reports it.
        self._lags_s: deque[float] = deque(maxlen=20)

    def take(self, volts: Floats, dropouts: int) -> bytes | None:
        """Buffer a block. After a dropout, skip the lost time and return the bytes before it."""
        has_gap, self._dropouts = dropouts != self._dropouts, dropouts
        lag_s = time.monotonic() - (self.count + len(volts)) / RATE_HZ
        if not has_gap:
            self._lags_s.append(lag_s)
            self._held.append(volts)
            self.count += len(volts)
            return None
        before = self.flush()
        lost = round((lag_s - min(self._lags_s, default=lag_s)) * RATE_HZ)
        self.count = self._first = self.count + max(1, lost) + len(volts)  # Drop this block too.
        return before

    def flush(self) -> bytes:
        held, first = self._held, self._first
        self._held, self._first = [], self.count
        return emg.samples_bytes(self._stream, first, np.concatenate(held)) if held else b""


class Recorder:
    def __init__(
        self, path: Path, rig: Rig, setup: Setup, ended: Callable[[Recorded], object]
    ) -> None:
        """`ended` is called once, from another thread."""
        self._rig, self._setup = rig, setup
        self._is_setup_new = True
        self._has_hardware_output = not rig.info.output.simulated
        self._has_played = False
        self._tracks = [_Track(stream, count) for stream, count in enumerate(self._dropouts())]
        self._flush_due_s = 0.0
        self._queue: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._writer = threading.Thread(
            target=self._write_all, args=(path, ended), name=_THREAD_NAME
        )
        self._writer.start()
        simulated = " (simulated)" if rig.info.input.simulated else ""
        inputs = [f"Input {n + 1}{simulated}" for n in range(rig.info.input.channels)]
        outputs = [f"Stimulus {n + 1}{part}" for part in ("", " hum") for n in range(CHANNELS)]
        notes = {
            "Started": now(),
            "Rig": rig.info.describe(),
            "Calibration": rig.info.describe_calibration(),
            "Output full scale": f"{rig.info.output.scale.full_scale_v:.6g} V",
            "Input full scale": f"{rig.info.input.scale.full_scale_v:.6g} V",
        }
        header = EmgHeader(RATE_HZ, [inputs, outputs], notes, rig.info.input.simulated)
        self._queue.put(emg.header_bytes(header))

    def _dropouts(self) -> tuple[int, int]:
        """The input's and output's counts. An output dropout also interrupts a simulated input."""
        rig = self._rig
        return (
            rig.dropouts if rig.info.input.simulated else rig.input.overruns,
            rig.output.underruns,
        )

    @property
    def _time_s(self) -> float:
        return self._tracks[0].count / RATE_HZ

    def take(self, block: Block) -> None:
        stimulus_v = np.hstack([differences(block.contacts_v), common_modes(block.contacts_v)])
        at_s, has_gap = self._time_s, False
        if self._has_hardware_output and not self._has_played and stimulus_v.any():
            # Written ahead of these samples, so that a cut file cannot hold them unmarked.
            self._put(emg.event_bytes(EmgEvent(at_s, simulated=True)))
            self._has_played = True
        for track, volts, count in zip(
            self._tracks, (block.reading.volts, stimulus_v), self._dropouts(), strict=True
        ):
            if (before := track.take(volts, count)) is not None:
                self._put(before)
                has_gap = True
        if has_gap:
            self._put(emg.event_bytes(EmgEvent(at_s, "gap")))
        if time.monotonic() >= self._flush_due_s:
            self._flush()

    def mark(self, text: str) -> None:
        self._put(emg.event_bytes(EmgEvent(self._time_s, text)))

    def note_setup(self, setup: Setup) -> None:
        self._is_setup_new |= setup != self._setup
        self._setup = setup

    def stop(self) -> None:
        self._flush()
        # The mark is repeated in case the record that first gave it is damaged.
        self._put(emg.event_bytes(EmgEvent(self._time_s, is_end=True, simulated=self._has_played)))
        self._queue.put(None)

    def _flush(self) -> None:
        self._flush_due_s = time.monotonic() + _FLUSH_EVERY_S
        data = b"".join(track.flush() for track in self._tracks)
        if self._is_setup_new:
            data += emg.event_bytes(EmgEvent(self._time_s, setup=SETUP.to_document(self._setup)))
        self._is_setup_new = False
        self._put(data)

    def _put(self, data: bytes) -> None:
        if self._writer.is_alive():
            self._queue.put(data)

    def _write_all(self, path: Path, ended: Callable[[Recorded], object]) -> None:
        problem = None
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                while (data := self._queue.get()) is not None:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
        except OSError as error:
            problem = f"Cannot write {path}: {cause_of(error)}."
        ended(Recorded(path, problem))


def wait_for_recorders() -> None:
    for thread in threading.enumerate():
        if thread.name == _THREAD_NAME:
            thread.join(timeout=1.0)
