"""A rig stands for hardware, which does not slow down when the computer is busy."""

import contextlib
import os


def hurried(process):
    with contextlib.suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, process.pid, -11)
    return process
