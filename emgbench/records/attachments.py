"""A recording in a patient's file. The database holds its name, and a folder its samples."""

import secrets
import unicodedata
from pathlib import Path
from typing import Annotated, TypeAlias

import msgspec

from emgbench.storage.dates import now
from emgbench.storage.disk import exists, home_folder
from emgbench.storage.documents import Format
from emgbench.storage.ranges import Count

FOLDER = "patient-recordings"
_FileName: TypeAlias = Annotated[str, msgspec.Meta(pattern=r"^(?!\.)[\w .()-]{1,120}\Z")]


class Attachment(msgspec.Struct, frozen=True):
    folder: Annotated[str, msgspec.Meta(pattern=r"^[0-9a-f]{16}\Z")]
    file_name: _FileName
    patient: str = ""
    date: str = msgspec.field(default_factory=now)
    companions: tuple[_FileName, ...] = ()
    """Other files that the recording needs, such as the data file of a WFDB header."""
    simulated: bool = False
    sensors: tuple[Count, ...] = ()
    """The inputs that read the extensor and the flexor, counted from 1, if it was made here."""

    @property
    def path(self) -> Path:
        return home_folder() / FOLDER / self.folder / self.file_name

    @property
    def paths(self) -> list[Path]:
        return [self.path, *map(self.path.with_name, self.companions)]

    @property
    def is_missing(self) -> bool:
        return not all(map(exists, self.paths))


ATTACHMENT = Format("attachment", 1, Attachment)


def is_attached(path: Path) -> bool:
    """Whether the file is kept among the patients' recordings."""
    return (home_folder() / FOLDER).resolve() in path.resolve().parents


def new_folder() -> str:
    return secrets.token_hex(8)


def portable_name(name: str) -> str:
    """A file name that is valid on every system."""
    letters = unicodedata.normalize("NFC", name)[-120:]
    return "".join(c if c.isalnum() or c in " .()-" else "_" for c in letters).strip(". ") or "_"
