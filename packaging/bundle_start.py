"""The first code that runs in the desktop bundle, for the window and for its engine."""

import ctypes.util
import multiprocessing
import os
import sys
from pathlib import Path


def prefer_bundled_libraries() -> None:
    """On Linux, sounddevice asks the system for PortAudio, and would miss the bundle's own."""
    ask_the_system = ctypes.util.find_library

    def find_library(name: str) -> str | None:
        bundled = Path(__file__).parent.glob(f"lib{name}.so*")
        return next(map(str, bundled), None) or ask_the_system(name)

    ctypes.util.find_library = find_library


if __name__ == "__main__":
    prefer_bundled_libraries()
    for name in ("stdout", "stderr"):  # A windowed Windows program has neither.
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
    multiprocessing.freeze_support()

    from emgbench.cli import main

    sys.exit(main())
