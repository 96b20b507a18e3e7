"""A file for each page whose sensors may be on a person, named `PAGE.OWNER.lock`.

It outlasts a crash or a restart, and every copy of the program sees it. Only its name is read, so
a damaged one still counts, as does the plain `PAGE.lock` of earlier releases. A running copy holds
the system's lock on `OWNER.running`, and nobody else removes its marks.
"""

import secrets
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from emgbench.errors import BadInputError
from emgbench.storage.disk import cause_of, exists, home_folder, write_bytes

if TYPE_CHECKING:
    from filelock import BaseFileLock


def _folder() -> Path:
    return home_folder() / "sensors-on-a-person"


def _marks() -> list[Path]:
    try:
        return [path for path in _folder().iterdir() if path.suffix == ".lock"]
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError:  # An unreadable folder may hold marks, so it counts as one.
        return [_folder() / "unreadable.lock"]


def _page_of(mark: Path) -> str:
    return mark.name.partition(".")[0]


def _sign_of_life(owner: str) -> "BaseFileLock":
    from filelock import FileLock  # It loads asyncio, which would slow every start.

    return FileLock(_folder() / f"{owner}.running", timeout=0, thread_local=False)


def _is_abandoned(mark: Path) -> bool:
    sign = _sign_of_life(mark.stem.partition(".")[2])
    if not exists(Path(sign.lock_file)):
        return True
    try:
        with sign:
            pass
    except OSError:  # Includes the lock's time-out, which means that the owner is running.
        return False
    _remove(Path(sign.lock_file))
    return True


def _remove(path: Path) -> None:
    """A mark that cannot be removed goes on locking the output, which is the safe side."""
    with suppress(OSError):
        path.unlink()


def marked_pages() -> frozenset[str]:
    return frozenset(map(_page_of, _marks()))


def remove_abandoned() -> None:
    """Remove the marks of copies that have ended, once the user says the sensors are off."""
    for mark in filter(_is_abandoned, _marks()):
        _remove(mark)


class OwnMarks:
    """The marks of one copy of the program."""

    def __init__(self) -> None:
        self._owner = secrets.token_hex(6)
        self._sign: BaseFileLock | None = None
        self._paths: dict[str, list[Path]] = {}

    @property
    def pages(self) -> frozenset[str]:
        """The pages that read a person, including any whose mark could not be written."""
        return frozenset(self._paths)

    def adopt_abandoned(self) -> None:
        """Take over the marks that an ended or crashed copy left behind."""
        for mark in filter(_is_abandoned, _marks()):
            with suppress(BadInputError):  # The earlier mark still stands.
                self.mark(_page_of(mark))
            self._paths[_page_of(mark)].append(mark)

    def mark(self, page: str) -> None:
        path = _folder() / f"{page}.{self._owner}.lock"
        self._paths.setdefault(page, [path])
        try:
            self._sign = self._sign or _sign_of_life(self._owner)
            if not self._sign.is_locked:
                self._sign.acquire()
        except OSError as error:
            raise BadInputError(f"Cannot write in {_folder()}: {cause_of(error)}.") from error
        if not exists(path):
            write_bytes(path, b"")

    def unmark(self, page: str) -> None:
        for path in self._paths.pop(page, []):
            _remove(path)

    def abandon(self) -> None:
        """Release the running lock as the program ends. The marks stay, and keep the lock on."""
        if self._sign and self._sign.is_locked:
            self._sign.release()
            _remove(Path(self._sign.lock_file))
