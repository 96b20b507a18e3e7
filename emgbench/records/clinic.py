"""The clinic's name and logo, which head every sheet."""

import struct
from pathlib import Path
from typing import Annotated

import msgspec

from emgbench.errors import BadInputError
from emgbench.storage.disk import exists, home_folder
from emgbench.storage.documents import Format

LARGEST_LOGO_PX = (720, 240)
_PNG = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"


class Clinic(msgspec.Struct, frozen=True):
    name: str = ""
    address: str = ""
    logo_png: Annotated[bytes, msgspec.Meta(max_length=2_000_000)] = b""

    def __post_init__(self) -> None:
        sides = zip(self.logo_size_px, LARGEST_LOGO_PX, strict=True)
        if self.logo_png and not all(0 < side <= most for side, most in sides):
            raise ValueError("its logo is not a PNG picture of at most 720 by 240 pixels")

    @property
    def logo_size_px(self) -> tuple[int, int]:
        if not self.logo_png.startswith(_PNG) or len(self.logo_png) < len(_PNG) + 8:
            return 0, 0
        width, height = struct.unpack_from(">II", self.logo_png, len(_PNG))
        return width, height


CLINIC = Format("clinic", 1, Clinic)


def _path() -> Path:
    return home_folder() / "clinic.json"


def load_clinic() -> Clinic:
    try:
        return CLINIC.load(_path()) if exists(_path()) else Clinic()
    except BadInputError as error:
        raise BadInputError(f"{error} Type the details again under File ▸ Clinic.") from error


def save_clinic(clinic: Clinic) -> None:
    CLINIC.save(clinic, _path(), make_folder=True)
