"""Running a loop in real time, at the pace of its output."""

import ctypes
import gc
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from emgbench.devices.interface import RATE_HZ
from emgbench.devices.rig import Rig
from emgbench.devices.settings import FULL_SCALE
from emgbench.devices.virtual import VirtualInput, VirtualOutput
from emgbench.engine.loop import FADE_SAMPLES, Block, Loop, Plan
from emgbench.engine.output_state import Route

NAP_S = 0.002
_THIS_PROCESS, _ABOVE_NORMAL_PRIORITY = -1, 0x8000
_SHORTEST_S, _FRAME_S, _UNWATCHED_S = 0.01, 0.016, 0.06
_TAIL = RATE_HZ // 20  # Silence that pushes the last of a fade through the device's filters.


def start_loop(plan: Plan, buffer_s: float, *, may_idle: bool = False) -> Loop:
    """Open the plan's devices, with all slow first-time work done before they need feeding."""
    mains_hz = plan.setup.stimulus.mains_hz
    Loop(Rig(VirtualOutput(FULL_SCALE.default), VirtualInput(plan.profile, mains_hz)), plan).step(1)
    gc.freeze()  # A full collection over SciPy's objects takes longer than the buffer lasts.
    return Loop(Rig.open(plan.setup.rig, plan.profile, mains_hz, buffer_s, may_idle=may_idle), plan)


def raise_priority() -> None:
    """Raise the engine's priority where allowed, so that drawing cannot starve the output."""
    if sys.platform == "win32":
        kernel = ctypes.windll.kernel32
        kernel.SetPriorityClass(ctypes.c_void_p(_THIS_PROCESS), _ABOVE_NORMAL_PRIORITY)
    else:
        with suppress(OSError):
            os.nice(-10)


def step_when_due(loop: Loop, most: int = RATE_HZ, *, is_watched: bool = True) -> Block | None:
    """Feed the output if it has room for a block; otherwise nap."""
    output = loop.rig.output
    # A block's cost is mostly overhead, so blocks are as long as the buffer allows.
    simulated_s = _FRAME_S if is_watched else _UNWATCHED_S
    block_s = simulated_s if output.info.simulated else max(_SHORTEST_S, output.info.buffer_s / 6)
    room = output.room()
    if (wait_s := block_s - room / RATE_HZ) > 0:
        # A simulated output is paced by the clock, so a single sleep is enough.
        time.sleep(wait_s + 1 / RATE_HZ if output.info.simulated else max(NAP_S, wait_s / 2))
        return None
    return loop.step(min(room, most))


def run_until(loop: Loop, position: int, progress: Callable[[int], None] | None = None) -> None:
    while loop.position < position:
        if step_when_due(loop, position - loop.position) and progress:
            progress(loop.position)


def fade_out(loop: Loop) -> None:
    """Fade out, then play silence: some drivers discard their buffer on closing.

    The silence lasts 1.5 buffers, because a driver may hold that much more than was asked for.
    """
    loop.set_output(Route.OFF)
    held = round(1.5 * loop.rig.output.info.buffer_s * RATE_HZ)
    run_until(loop, loop.position + FADE_SAMPLES + _TAIL + held)
