"""A file that the program saves automatically. An unreadable one is never overwritten."""

import itertools
from pathlib import Path
from typing import Generic, TypeVar

from emgbench.errors import BadInputError
from emgbench.storage.disk import exists
from emgbench.storage.documents import Format

T = TypeVar("T")


class Remembered(Generic[T]):
    def __init__(self, format_: Format[T], path: Path) -> None:
        self._format = format_
        self._path = path
        self._may_save = True

    @property
    def exists(self) -> bool:
        return exists(self._path)

    def load(self) -> T | None:
        """Load the file, or None if there is none. If unreadable, set it aside and raise."""
        try:
            return self._format.load(self._path) if self._path.exists() else None
        except (BadInputError, OSError) as error:
            raise BadInputError(f"{error} {self._set_aside()}") from error

    def save(self, value: T) -> None:
        if self._may_save:
            self._format.save(value, self._path, make_folder=True)

    def _set_aside(self) -> str:
        names = (self._path.with_stem(f"{self._path.stem}-kept-{n}") for n in itertools.count(1))
        try:
            kept = self._path.rename(next(name for name in names if not name.exists()))
        except OSError:
            self._may_save = False
            return "It is left as it is, and changes will not be remembered."
        return f"It is kept as {kept}."
