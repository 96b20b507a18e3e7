"""`Parts` on each hardware rig, in real time. `change` takes any field of `Parts` as it runs.

    with on_a_card(start_sound_server("answer"), Parts(), tmp_path / "port", UNO) as bench:
        ...  # Out is "pulse", and In is printed numbers on bench.port.
        bench.change(volume=0.5)
    with on_a_card(start_sound_server("answer"), Parts((RAW,))) as bench:
        ...  # Out and In are "pulse". The line input's full scale is 1 V.
    board = plug_in_board(wiring=(bench := OnTheBoard(Parts(resistors_ohms=FIXTURE_OHMS))))

The default card gives 19.84 mV at a contact through the simple attenuator, and 19.95 mV through
`FIXTURE_OHMS`. A line input hears what comes back `CUSHION_S` late.
"""

import contextlib
import dataclasses
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
from scipy import signal

from tests.rigs import board
from tests.rigs.arduino import Printer
from tests.rigs.parts import Circuit
from tests.rigs.sound_server import FOUR_CHANNELS, RATE_HZ, RAW

MODEL_HZ = 8000
CUSHION_S = 0.15
_LINE_MODEL_HZ = 16_000
_FRAMES = 960


class _Remote:
    def __init__(self, process, parts, port):
        self._process, self.parts, self.port = process, parts, port and str(port)

    def change(self, **changes):
        self.parts = dataclasses.replace(self.parts, **changes)
        self.send(self.parts)

    def send(self, message):
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()


@contextlib.contextmanager
def on_a_card(server, parts, port=None, arduino=None):
    """Hears the sink `bench`. With no Arduino, it answers into the sink `answer`."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": None}
    with server.spawn([sys.executable, "-m", __name__], **pipes) as process:
        try:
            remote = _Remote(process, parts, port)
            remote.send((parts, port, arduino))
            assert process.stdout.readline(), "the bench did not start"
            yield remote
        finally:
            process.kill()


class OnTheBoard:
    """The `wiring` of a simulated board. Its DAC swings as far as the default card does."""

    def __init__(self, parts):
        self.parts, self._circuit = parts, Circuit(parts, MODEL_HZ)

    def change(self, **changes):
        self.parts = dataclasses.replace(self.parts, **changes)

    def __call__(self, outputs_v):
        held = MODEL_HZ // board.RATE_HZ
        self._circuit.change(self.parts)
        answers_v, _ = self._circuit.process((outputs_v / 1.25 - 1).repeat(held, axis=0))
        return _two_columns(answers_v[::held])


def _two_columns(volts):
    return np.pad(volts, [(0, 0), (0, 2 - volts.shape[1])])


@contextlib.contextmanager
def _printing(port, arduino):
    printer, done = Printer(arduino), 0
    with board.pseudo_terminal(Path(port)) as far:
        os.set_blocking(far, False)

        def answer(outputs_v, left_v):
            nonlocal done
            with contextlib.suppress(BlockingIOError):  # Nobody is listening.
                start_s, done = done / MODEL_HZ, done + len(left_v)
                os.write(far, printer.printed(start_s, MODEL_HZ, outputs_v, left_v))

        yield answer


@contextlib.contextmanager
def _line_input():
    speak = ["pacat", "-d", "answer", *RAW, "--channels=2", "--latency-msec=100"]
    coupling, state = signal.butter(1, 2, "high", fs=_LINE_MODEL_HZ), np.zeros((1, 2))
    with subprocess.Popen(speak, stdin=subprocess.PIPE, bufsize=0) as mouth:
        mouth.stdin.write(bytes(8 * round(CUSHION_S * RATE_HZ)))

        def answer(outputs_v, _):
            nonlocal state
            volts, state = signal.lfilter(*coupling, _two_columns(outputs_v), axis=0, zi=state)
            held_v = volts.clip(-1, 1).repeat(RATE_HZ // _LINE_MODEL_HZ, axis=0)
            mouth.stdin.write(held_v.astype(np.float32).tobytes())

        yield answer


def _take_changes(changes):
    with contextlib.suppress(EOFError):
        while True:
            changes.put(pickle.load(sys.stdin.buffer))


def _main():
    parts, port, arduino = pickle.load(sys.stdin.buffer)
    rate_hz, changes = MODEL_HZ if arduino else _LINE_MODEL_HZ, queue.SimpleQueue()
    circuit = Circuit(parts, rate_hz)
    threading.Thread(target=_take_changes, args=[changes], daemon=True).start()
    listen = ["parec", "-d", "bench.monitor", *RAW, *FOUR_CHANNELS, "--latency-msec=20"]
    with (
        subprocess.Popen(listen, stdout=subprocess.PIPE) as ear,
        _printing(port, arduino) if arduino else _line_input() as answer,
    ):
        print("listening", flush=True)
        while len(data := ear.stdout.read(16 * _FRAMES)) == 16 * _FRAMES:
            while not changes.empty():
                circuit.change(changes.get())
            levels = np.frombuffer(data, np.float32).reshape(-1, 4)[:: RATE_HZ // rate_hz]
            answer(*circuit.process(levels.astype(float)))


if __name__ == "__main__":
    _main()
