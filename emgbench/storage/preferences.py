"""What the window remembers about its user, apart from the setup."""

from pathlib import Path
from typing import Literal

from emgbench.parameters import Settings
from emgbench.storage.disk import home_folder
from emgbench.storage.documents import Format


class Preferences(Settings, frozen=True):
    theme: Literal["dark", "light"] = "dark"
    folder: str = ""
    """Where the last file was opened or saved."""
    technician: str = ""
    page: str = ""
    """The tab that was last open."""


PREFERENCES = Format("preferences", 1, Preferences)


def preferences_path() -> Path:
    return home_folder() / "preferences.json"
