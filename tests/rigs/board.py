"""The shipped firmware image in simavr, behind a pseudo-terminal, with an electrode on its pins."""

import contextlib
import os
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np

from emgbench.devices.board.flash import IMAGE
from tests.rigs.keeping_up import RigClock
from tests.rigs.priority import hurried, hurry_this_thread

RATE_HZ = 2000
CYCLES_PER_TICK = 8000
MID_SCALE = 32768
SUPPLY_V = 7.2
TICK = np.dtype([("cycle", "u8"), ("codes", "u2", 4), ("servo_cycles", "u4"), ("bad_words", "u4")])
_BLOCK, _OVERSAMPLING = 20, 4


def build(folder):
    program = folder / "board_simulator"
    source = Path(__file__).with_name("board_simulator.c")
    flags = ["-std=gnu2x", "-O2", "-I/usr/include/simavr", "-lsimavr", "-lelf"]
    subprocess.run(["cc", source, "-o", program, *flags], check=True)
    return program


def through_fixture(make):
    """Wiring: channel 1 through the High range into an electrode, whose output is input 1."""
    model = make(RATE_HZ * _OVERSAMPLING)

    def wiring(outputs_v):
        held_v = (outputs_v - 1.25).repeat(_OVERSAMPLING, axis=0) * 20e-3 / 1.25
        answer_v = model.process(held_v[:, 0], held_v[:, 1])[::_OVERSAMPLING]
        return np.column_stack([answer_v, np.zeros_like(answer_v)])

    return wiring


def looped_back(outputs_v):
    return outputs_v[:, :2]


@contextlib.contextmanager
def pseudo_terminal(link):
    """Yields the far end. The near end stays open too, or the far end would see a hang-up."""
    import tty

    far, near = os.openpty()
    tty.setraw(near)
    link.unlink(missing_ok=True)
    link.symlink_to(name := os.ttyname(near))
    try:
        yield far
    finally:
        if link.resolve() == Path(name):  # Or it would lead to whichever terminal is made next.
            link.unlink()
        os.close(near)
        os.close(far)


class Board:
    def __init__(
        self, program, link, wiring=looped_back, burst_ms=16, damage_ppm=0, stall_ms=0, hold_bytes=0
    ):
        self.port, self.wiring = str(link), wiring
        self._blocks = [np.empty(0, TICK)]
        self._plugged = contextlib.ExitStack()
        far = self._plugged.enter_context(pseudo_terminal(link))
        command = [program, IMAGE, *map(str, (far, burst_ms, damage_ppm, stall_ms, hold_bytes))]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        self.process = self._plugged.enter_context(
            hurried(subprocess.Popen(command, pass_fds=[far], **pipes))
        )
        self._thread = threading.Thread(target=self._be_the_analog_side)
        self._thread.start()

    def _be_the_analog_side(self):
        hurry_this_thread()
        clock = RigClock()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.write(bytes(6 * 2 * _BLOCK))
            while (
                len(data := self.process.stdout.read(TICK.itemsize * _BLOCK))
                == TICK.itemsize * _BLOCK
            ):
                self._blocks.append(np.frombuffer(data, TICK))
                clock.has_reached(int(self._blocks[-1]["cycle"][-1]) / (CYCLES_PER_TICK * RATE_HZ))
                inputs_v = self.wiring(self._blocks[-1]["codes"] * (2.5 / 65536))
                pins_v = np.column_stack([inputs_v, np.full(_BLOCK, SUPPLY_V)]) / 2
                self.process.stdin.write(np.rint(1000 * pins_v.clip(0, 5)).astype("u2").tobytes())

    @property
    def ticks(self):
        return np.concatenate(self._blocks)

    @property
    def levels(self):
        """What the DAC was given at each update, from mid-scale."""
        return self.ticks["codes"].astype(int) - MID_SCALE

    def press_reset(self):
        self.process.send_signal(signal.SIGUSR1)

    def unplug(self):
        self.process.kill()
        self._thread.join()
        self._plugged.close()
