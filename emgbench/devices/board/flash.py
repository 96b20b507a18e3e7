"""Writing the firmware through the Arduino's bootloader, with avrdude."""

import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from emgbench.devices.serial_port import Port
from emgbench.errors import DeviceError
from emgbench.storage.shipped import outside_the_bundle, shipped_path

IMAGE = shipped_path("firmware", "emgbench.hex")
_BOOTLOADER_BAUDS = (115_200, 57_600)  # Uno and newer Nano; then the Nano's old bootloader.
_PATIENCE_S = 40
_HOMEBREW = ("/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin")


def flash(port: str) -> None:
    """avrdude reads the image back, so returning means that the board holds it."""
    avrdude = shutil.which("avrdude") or _homebrew_avrdude()
    if avrdude is None:
        raise DeviceError(
            "Writing the firmware needs the program avrdude, which is not installed. On Debian or "
            "Ubuntu: sudo apt-get install avrdude. On macOS: brew install avrdude. On Windows: "
            "winget install avrdude."
        )
    with closing(Port(port, _BOOTLOADER_BAUDS[0])):
        pass  # Our words for a missing or busy port are clearer than avrdude's.
    complaint = ""
    for baud in _BOOTLOADER_BAUDS:
        # From the image's folder: a Windows path's colon would split avrdude's -U argument.
        command = [avrdude, "-p", "m328p", "-c", "arduino", "-P", _absolute(port), "-b", str(baud)]
        command += ["-D", "-U", f"flash:w:{IMAGE.name}:i"]
        try:
            with outside_the_bundle():
                result = subprocess.run(
                    command, cwd=IMAGE.parent, capture_output=True, text=True, errors="replace",
                    timeout=_PATIENCE_S, check=False,
                )  # fmt: skip
        except subprocess.TimeoutExpired:
            complaint = "no answer"
            continue
        if result.returncode == 0:
            return
        errors = [line.strip() for line in result.stderr.splitlines() if "error" in line.lower()]
        complaint = errors[-1] if errors else f"exit status {result.returncode}"
    raise DeviceError(
        f"The firmware could not be written to {port} ({complaint}). Check that it is an Uno or a "
        "Nano with an ATmega328P, and that nothing is wired to its pins 0 and 1."
    )


def _homebrew_avrdude() -> str | None:
    """Looks in Homebrew's folders, which are not on the PATH of a program started from Finder."""
    return (
        shutil.which("avrdude", path=os.pathsep.join(_HOMEBREW))
        if sys.platform == "darwin"
        else None
    )


def _absolute(port: str) -> str:
    return port if os.name == "nt" else str(Path(port).absolute())
