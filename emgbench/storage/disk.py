"""Reading and writing with errors in plain words, and no half-written file."""

import os
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from emgbench.errors import BadInputError

_RETRY_WAITS_S = (0.02, 0.05, 0.1, 0.3)


def home_folder() -> Path:
    """Where the last setup, saved results, calibrations and the log are kept."""
    chosen = os.environ.get("EMGBENCH_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("emgbench", appauthor=False)


def cause_of(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):  # Windows has several ways to say it.
        return "no such file or folder"
    return (error.strerror or str(error)).rstrip(".").lower()


def exists(path: Path) -> bool:
    """Unlike `Path.exists`, it never raises: a forbidden or overlong name is simply not there."""
    return os.path.exists(path)  # noqa: PTH110


def check_readable(path: Path, limit_bytes: int) -> None:
    """Refuse, before any of it is read, what is missing, empty, too large or not a file."""
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise BadInputError(f"{path} is not a file. Choose a file.")
        path.open("rb").close()
    except OSError as error:
        raise BadInputError(f"Cannot open {path}: {cause_of(error)}.") from error
    except ValueError as error:
        raise BadInputError(f"Cannot open {str(path)!r}: no file can have that name.") from error
    if size == 0:
        raise BadInputError(f"{path.name} is empty.")
    if size > limit_bytes:
        raise BadInputError(
            f"{path.name} is {size / 1e6:.0f} MB, and the limit for this kind of file is "
            f"{limit_bytes / 1e6:.0f} MB. Check that it is the right file, or split it."
        )


def refuse_to_replace(sources: Iterable[Path], target: Path) -> None:
    """Refuse a target that is one of the sources, even through a link or another spelling."""
    for source in sources:
        if exists(source) and exists(target) and target.samefile(source):
            raise BadInputError(
                f"Writing {target} would replace {source.name}, which is being read. "
                "Choose another name."
            )


@contextmanager
def replacing(path: Path, *, make_folder: bool = False) -> Iterator[Path]:
    """Yield a scratch path to write; it becomes `path` only if the block ends well."""
    target = Path(os.path.realpath(path))  # Write through a link, not over it.
    scratch = target.with_name(f".{secrets.token_hex(6)}.part")
    if exists(target) and not target.is_file():
        raise BadInputError(f"Cannot write {path}: it is not a file. Choose another name.")
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        _move_over(scratch, target)
    except OSError as error:
        raise BadInputError(
            f"Cannot write {path}: {cause_of(error)}. Check the folder and its free space."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _move_over(scratch: Path, target: Path) -> None:
    """Windows cannot replace a file that is open. A virus scanner lets go in a moment; Excel
    does not."""
    for wait_s in _RETRY_WAITS_S if os.name == "nt" else ():
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(wait_s)
    try:
        scratch.replace(target)
    except PermissionError as error:
        raise BadInputError(
            f"Cannot write {target}: it is read-only, or open in another program. Close it there, "
            "or choose another name."
        ) from error


def write_bytes(path: Path, data: bytes, *, make_folder: bool = False) -> None:
    with replacing(path, make_folder=make_folder) as scratch:
        scratch.write_bytes(data)
