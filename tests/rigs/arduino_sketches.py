"""The shipped sketches, built as the Arduino IDE builds them, and run with no board."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
SKETCHES = HERE.parents[1] / "resources" / "sketches"
AVR = Path("/usr/share/arduino/hardware/arduino/avr")
_CORE, _WIRE = AVR / "cores" / "arduino", AVR / "libraries" / "Wire" / "src"
_BOARDS = {
    "Uno": ("standard", ["-mmcu=atmega328p", "-DARDUINO_AVR_UNO"], []),
    "Leonardo": (
        "leonardo",
        ["-mmcu=atmega32u4", "-DARDUINO_AVR_LEONARDO", "-DUSB_VID=0x2341", "-DUSB_PID=0x8036"],
        ["CDC.cpp", "PluggableUSB.cpp", "USBCore.cpp"],
    ),
}
# Only the parts of the core that the sketches link to, since the rest doubles the time.
_C = ["hooks.c", "wiring.c", "wiring_analog.c", "wiring_digital.c"]
_CPP = ["HardwareSerial.cpp", "HardwareSerial0.cpp", "Print.cpp", "abi.cpp", "main.cpp"]
_CPP_FLAGS = ["-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics"]
_STRICT = ["-Wall", "-Wextra", "-Werror"]
_SENT, _CONVERTED = 0, 1


def source_of(sketch: str) -> Path:
    return SKETCHES / sketch / f"{sketch}.ino"


def _run(*command: object, folder: Path | None = None) -> str:
    return subprocess.check_output([*map(str, command)], cwd=folder, text=True)


def build_for_avr(board: str, folder: Path) -> dict[str, Path]:
    """The image of each sketch, on the real core."""
    variant, flags, usb = _BOARDS[board]
    gcc = ["avr-gcc", *flags, "-DF_CPU=16000000L", "-DARDUINO=10819", "-DARDUINO_ARCH_AVR", "-Os"]
    gcc += ["-ffunction-sections", "-fdata-sections"]
    gcc += [f"-I{path}" for path in (_CORE, _WIRE, AVR / "variants" / variant)]
    c = [*(_CORE / name for name in _C), _WIRE / "utility" / "twi.c"]
    cpp = [*(_CORE / name for name in _CPP + usb), _WIRE / "Wire.cpp"]
    _run(*gcc, "-w", "-c", "-std=gnu11", *c, folder=folder)
    _run(*gcc, "-w", "-c", "-fpermissive", *_CPP_FLAGS, *cpp, folder=folder)
    _run("avr-ar", "rcs", "core.a", *folder.glob("*.o"), folder=folder)
    images = {path.stem: folder / f"{path.stem}.elf" for path in SKETCHES.glob("*/*.ino")}
    for sketch, image in images.items():
        source = ["-include", "Arduino.h", "-x", "c++", source_of(sketch), "-x", "none"]
        link = [folder / "core.a", "-lm", "-Wl,--gc-sections", "-o", image]
        _run(*gcc, *_CPP_FLAGS, *_STRICT, *source, *link)
    return images


def build_simulator(folder: Path) -> Path:
    program = folder / "sketch_simulator"
    flags = ["-std=gnu2x", "-O2", "-I/usr/include/simavr", "-lsimavr", "-lelf"]
    _run("cc", HERE / "sketch_simulator.c", "-o", program, *flags)
    return program


@dataclass(frozen=True)
class Heard:
    """Whole lines, each with the time at which its last byte left."""

    announcements: list[str]
    announced_s: np.ndarray
    lines: list[str]
    lines_s: np.ndarray
    bytes_s: np.ndarray
    first_pin_s: np.ndarray
    """When the conversions of the first pin began, where a quick repeat counts as one."""


def _heard(events: str) -> Heard:
    # simavr's loader prints words of its own.
    rows = [row.split() for row in events.splitlines() if row[:1].isdigit()]
    times_us, kinds, values = np.array(rows, int).T
    sent, bytes_s = values[kinds == _SENT], times_us[kinds == _SENT] / 1e6
    lines = np.array(bytes(sent.tolist()).decode("ascii").split("\n")[:-1])
    ends_s, is_note = bytes_s[sent == ord("\n")], np.char.startswith(lines, "#")
    first_pin_s = times_us[(kinds == _CONVERTED) & (values == 0)] / 1e6
    return Heard(
        lines[is_note].tolist(),
        ends_s[is_note],
        lines[~is_note].tolist(),
        ends_s[~is_note],
        bytes_s,
        first_pin_s[np.diff(first_pin_s, append=np.inf) > 300e-6],
    )


def simulate(program: Path, image: Path, end_ms: float, **settings: float) -> Heard:
    return _heard(_run(program, image, end_ms, *(f"{k}={v}" for k, v in settings.items())))


def run_on_stand_in(sketch: str, macros: list[str], folder: Path) -> Heard:
    (folder / "Wire.h").touch()
    source = ["-include", HERE / "arduino_stand_in.h", "-x", "c++", source_of(sketch)]
    flags = [*_CPP_FLAGS, *_STRICT, f"-I{folder}", *(f"-D{macro}" for macro in macros)]
    # As C, which links in half the time: a sketch needs nothing from C++'s library.
    _run("cc", *flags, *source, "-o", folder / sketch)
    return _heard(_run(folder / sketch))
