"""Install what emgbench needs into `.venv`, then run, test or bundle it.

    python3 packaging/bootstrap.py run [ARGS]
    python3 packaging/bootstrap.py test [PYTEST ARGS]
    python3 packaging/bootstrap.py bundle [FOLDER]

This file uses the standard library alone: it runs before anything is installed. It keeps to what
Python 3.7 knows, so that a Python that is too old can still look for a better one.
"""

from __future__ import annotations

import ctypes.util
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
"""Those that the pins have wheels for."""
FROM_SOURCE = {"cobs", "docopt"}
"""These lack wheels, and install without a compiler."""
NEARLY_FULL_BYTES = 100_000_000

# Debian package -> the library ("lib:") or program ("bin:") by which other systems show it.
RUN_PACKAGES = {
    "libportaudio2": "lib:portaudio",
    "libegl1": "lib:EGL",
    "libgl1": "lib:GL",
    "libglib2.0-0": "lib:glib-2.0",
    "libdbus-1-3": "lib:dbus-1",
    "libfontconfig1": "lib:fontconfig",
    "libxkbcommon-x11-0": "lib:xkbcommon-x11",
    "libxcb-cursor0": "lib:xcb-cursor",
    "libxcb-icccm4": "lib:xcb-icccm",
    "libxcb-keysyms1": "lib:xcb-keysyms",
    "libxcb-shape0": "lib:xcb-shape",
    "fonts-inter": "",
    "avrdude": "bin:avrdude",
}
BUNDLE_PACKAGES = {"binutils": "bin:objdump"}
TEST_PACKAGES = {
    **BUNDLE_PACKAGES,
    "git": "bin:git",
    "xvfb": "bin:Xvfb",
    "xdotool": "bin:xdotool",
    "pulseaudio": "bin:pulseaudio",
    "pulseaudio-utils": "bin:parec",
    "libasound2-plugins": "",
    "poppler-utils": "bin:pdftotext",
    "gcc": "bin:cc",
    "g++": "bin:c++",
    "libc6-dev": "",
    "make": "bin:make",
    "gcc-avr": "bin:avr-gcc",
    "avr-libc": "",
    "arduino-core-avr": "",
    "libsimavr-dev": "lib:simavr",
    "libelf-dev": "lib:elf",
    "ngspice": "bin:ngspice",
}
TASKS = {
    "run": (["-m", "emgbench"], {}),
    "test": (["-m", "pytest"], TEST_PACKAGES),
    "bundle": ([str(ROOT / "packaging" / "bundle.py")], BUNDLE_PACKAGES),
}
"""What Python is given for each, and the system packages that it needs beyond running."""

_DESCRIBE = """
import importlib.util, json, platform, sys, sysconfig
print(json.dumps(dict(
    path=getattr(sys, "_base_executable", sys.executable),
    version="%d.%d" % sys.version_info[:2],
    implementation=platform.python_implementation(),
    platform=sysconfig.get_platform(),
    is_64_bit=sys.maxsize > 2**32,
    is_free_threaded=bool(sysconfig.get_config_var("Py_GIL_DISABLED")),
    has_pip=bool(importlib.util.find_spec("pip")),
    has_ensurepip=bool(importlib.util.find_spec("ensurepip")),
)))
"""
# The system's errors are matched by number, because their words are in the user's language.
_DISK_FULL = r"\[Errno (28|69|122)\]|\[WinError (39|112)\]|No space left on device"
_PATH_TOO_LONG = r"Long Path support|\[WinError 206\]"
_NOT_WRITABLE = r"\[Errno (13|30)\]|\[WinError (5|32)\]"
_NO_NETWORK = (
    r"connection broken|ConnectionPool|Connection ?(Reset)?Error|ProxyError|SSLError|ProtocolError"
    r"|IncompleteRead|incomplete-download|timed out|HTTP error \d|DO NOT MATCH THE HASHES"
)
_NOT_FOUND = r"(?:No matching distribution found for|requested \(constraint\)) ([\w.-]+)"
_CHECK_THE_NETWORK = "Check the network, and any proxy or firewall, then try again."


class SetupError(Exception):
    """The cause and the remedy, for the user."""

    status = 3


class NoPythonError(SetupError):
    status = 2


class Python(NamedTuple):
    path: str
    version: str
    implementation: str
    platform: str
    is_64_bit: bool
    is_free_threaded: bool
    has_pip: bool
    has_ensurepip: bool

    @property
    def flaw(self) -> str:
        """Why the pins have no wheels for it, or nothing."""
        if self.version not in PYTHONS:
            is_old = [*map(int, self.version.split("."))] < [*map(int, PYTHONS[0].split("."))]
            return "too old" if is_old else "too new"
        if self.implementation != "CPython":
            return self.implementation
        if not self.is_64_bit:
            return "a 32-bit build"
        if self.is_free_threaded:
            return "a free-threaded build"
        if self.platform.startswith(("win", "mingw", "cygwin", "msys")):
            return "" if self.platform == "win-amd64" else f"a build for {self.platform}"
        return ""


def say(message: str) -> None:
    print(f"emgbench set-up: {message}", file=sys.stderr, flush=True)


def is_present(evidence: str) -> bool:
    kind, _, name = evidence.partition(":")
    return bool(ctypes.util.find_library(name) if kind == "lib" else shutil.which(name))


def is_debian() -> bool:
    return bool(shutil.which("apt-get") and shutil.which("dpkg-query"))


def debian_packages() -> set[str]:
    """Names of installed packages, and those they stand in for (as `libglib2.0-0t64` does)."""
    query = ["dpkg-query", "-W", "-f", "${db:Status-Status} ${Package} ${Provides}\n"]
    listing = subprocess.run(query, capture_output=True, text=True, check=False).stdout
    rows = (line.replace(",", " ").split() for line in listing.splitlines())
    return {name for row in rows if row[:1] == ["installed"] for name in row[1:]}


def missing_packages(packages: dict[str, str]) -> list[str]:
    if is_debian():
        installed = debian_packages()
        return [name for name in packages if name not in installed]
    return [name for name, evidence in packages.items() if evidence and not is_present(evidence)]


def user_agrees(question: str) -> bool:
    if not sys.stdin or not sys.stdin.isatty():
        return False
    return input(f"{question} [y/N] ").strip().lower() in {"y", "yes"}


def ensure_system_packages(packages: dict[str, str]) -> None:
    """Install or name what is missing. Never fatal: most of the program works without them."""
    if sys.platform != "linux":
        return  # The wheels for Windows and macOS carry their own libraries.
    missing = missing_packages(packages)
    if not missing:
        return
    names = " ".join(missing)
    if not is_debian():
        say(f"please install your system's equivalents of these Debian packages: {names}")
        return
    is_root = os.geteuid() == 0
    if not is_root and not (shutil.which("sudo") and user_agrees(f"Install {names} with sudo?")):
        say(f"some system packages are missing. To add them: sudo apt-get install {names}")
        return
    say(f"installing {names}")
    apt = [*([] if is_root else ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    subprocess.run([*apt, "update", "-qq"], stdout=sys.stderr, check=False)
    install = [*apt, "install", "-y", "-qq", "--no-install-recommends", *missing]
    if subprocess.run(install, stdout=sys.stderr, check=False).returncode:
        say(f"apt-get could not install {names}; going on without them")


def fingerprint() -> str:
    """Changes whenever the environment must be installed again."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    return hashlib.sha256(recipe + os.fsencode(ROOT)).hexdigest()


def output_of(command: list[str]) -> str:
    """What a program that may be missing or broken prints."""
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=False
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return (done.stdout + done.stderr).decode(errors="replace")


def describe(*command: str) -> Python | None:
    answer = re.search(r'{"path".*}', output_of([*command, "-I", "-c", _DESCRIBE]))
    return Python(**json.loads(answer[0])) if answer else None


def other_pythons() -> Iterator[list[str]]:
    launcher = shutil.which("py")
    if launcher:
        # Only those that it lists: asked for another, it may start to install it.
        for tag in re.findall(r"^\s*(-(?:V:|\d)\S+)", output_of([launcher, "-0"]), re.MULTILINE):
            yield [launcher, re.sub(r"[\[\]]", "", tag)]
    for ending in (*reversed(PYTHONS), "3", ""):
        path = shutil.which(f"python{ending}")
        if path:
            yield [path]


def which_to_install() -> str:
    newest = PYTHONS[-1]
    how = {
        "win32": 'On Python\'s download page, choose its "Windows installer (64-bit)", even on an '
        "ARM computer.",
        "darwin": "On Python's download page, choose its macOS installer.",
    }.get(sys.platform, f"It must be on the PATH as python{newest}.")
    return (
        f"Install 64-bit Python {newest} (any of {PYTHONS[0]} to {newest} will do). {how} "
        "Other Pythons can stay. Then run this command again."
    )


def find_python() -> Python:
    this = describe(sys.executable)
    if this and not this.flaw:
        return this
    problem = f"Python {this.version} is {this.flaw}" if this else "this Python does not answer"
    for command in other_pythons():
        other = describe(*command)
        if other and not other.flaw:
            say(f"{problem}, so emgbench will use Python {other.version}, at {other.path}")
            return other
    raise NoPythonError(
        f"{problem}, and no Python that emgbench can use was found. {which_to_install()}"
    )


def pins() -> dict[str, str]:
    return dict(re.findall(r"^([\w.-]+)==(\S+)", CONSTRAINTS.read_text("utf-8"), re.MULTILINE))


def pip_install(*arguments: str) -> list[str]:
    # Named one by one: an exception to ":all:" is built from source even where it has a wheel.
    wheels = ",".join(name for name in pins() if name not in FROM_SOURCE)
    options = ["--disable-pip-version-check", "--no-input", "--only-binary", wheels]
    return [str(PYTHON), "-m", "pip", "install", *options, *arguments]


def why_not_found(name: str) -> str:
    """pip words a missing wheel and an index that is out of reach alike, except in its full log."""
    version = pins()[name]
    log = output_of(pip_install("-vv", "--dry-run", "--no-deps", f"{name}=={version}"))
    if "Would install" in log:
        return f"{name} could not be downloaded a moment ago. {_CHECK_THE_NETWORK}"
    a_file = name.replace("-", "[-_.]") + "-" + re.escape(version) + r"(-\S+\.whl|\.tar\.gz)"
    if not re.search(a_file, log, re.IGNORECASE):
        return (
            f"the package index is out of reach, or does not offer {name} {version}. "
            f"{_CHECK_THE_NETWORK}"
        )
    python = describe(str(PYTHON))
    where = f"Python {python.version} on {python.platform}" if python else "this Python"
    return (
        f"{name} {version} has no ready-made build (wheel) for {where}. The network is fine. "
        "docs/install.md lists the Pythons and systems that have one."
    )


def cause_of(output: str) -> str:
    folders = [str(ROOT), tempfile.gettempdir()]
    full = [folder for folder in folders if shutil.disk_usage(folder).free < NEARLY_FULL_BYTES]
    if full or re.search(_DISK_FULL, output):
        where = " or ".join(full or folders)
        return f"the disk that holds {where} is full. Free 2 GB, then try again."
    if re.search(_PATH_TOO_LONG, output):
        return f"the path {ROOT} is too long for Windows. Move the folder to C:\\emgbench."
    for found in re.findall(_NOT_FOUND, output):
        name = re.sub(r"[-_.]+", "-", found).lower()
        if name in pins():
            return why_not_found(name)
    # Before the network, since pip also warns of a connection that it then mended.
    if re.search(_NOT_WRITABLE, output):
        return (
            f"{VENV} cannot be written. Close emgbench if it is open, or move its folder to one "
            "of your own, then try again."
        )
    if re.search(_NO_NETWORK, output):
        return f"a download failed. {_CHECK_THE_NETWORK}"
    return "the lines above say why."


def run_step(command: list[str]) -> None:
    done = subprocess.run(
        command, cwd=ROOT, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if done.returncode:
        output = (done.stdout + done.stderr).decode(errors="replace")
        print(*output.splitlines()[-20:], sep="\n", file=sys.stderr)
        raise SetupError(f"installation failed: {cause_of(output)}")


def ensure_environment() -> None:
    present = describe(str(PYTHON))
    if present and present.has_pip and not present.flaw:
        return
    python = find_python()
    if present and present.flaw:
        say(f"making .venv again, because its Python {present.version} is {present.flaw}")
    if not python.has_ensurepip:  # Debian ships it separately.
        ensure_system_packages({f"python{python.version}-venv": ""})
    run_step([python.path, "-m", "venv", "--clear", str(VENV)])


def install_python_packages(*, with_tools: bool) -> None:
    pip = pip_install("--quiet", "--constraint", str(CONSTRAINTS.relative_to(ROOT)))
    # Most of what the tools bring is never imported, and compiling it all doubles the wait.
    project = ["--no-compile", "--editable", ".[dev]"] if with_tools else ["--editable", "."]
    # An isolated build would ignore the pins, and fetch the newest setuptools.
    run_step([*pip, "setuptools"])
    run_step([*pip, "--no-build-isolation", *project])


def install(system_packages: dict[str, str], *, with_tools: bool) -> None:
    ensure_environment()
    stamp = VENV / ("installed-test" if with_tools else "installed-run")
    enough = [stamp, VENV / "installed-test"]
    if any(s.exists() and s.read_text() == fingerprint() for s in enough):
        ensure_system_packages(system_packages)
        return
    say("installing Python packages; the first time takes a few minutes")
    with ThreadPoolExecutor(1) as beside:  # Neither needs the other, and each takes a minute.
        pip = beside.submit(install_python_packages, with_tools=with_tools)
        ensure_system_packages(system_packages)
        pip.result()
    stamp.write_text(fingerprint())


def hand_over(*arguments: str) -> int:
    """Become the program, so that signals sent to this process reach it."""
    command = [str(PYTHON), *arguments]
    # Containers set this. Every start, and every engine, would then compile all that it imports.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.run(command, check=False).returncode


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    program, packages = TASKS[arguments[0]]
    try:
        install({**RUN_PACKAGES, **packages}, with_tools=arguments[0] != "run")
    except SetupError as error:
        say(str(error))
        return error.status
    except OSError as error:
        say(str(error))
        say(f"installation failed: {cause_of(str(error))}")
        return 3
    if arguments[0] == "test":
        os.chdir(ROOT)
    return hand_over(*program, *arguments[1:])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
