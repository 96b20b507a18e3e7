"""Electrode profiles: the built-in ones, and users' own TOML files."""

import functools
import re
from pathlib import Path

from emgbench.errors import BadInputError
from emgbench.profiles.profile import Profile
from emgbench.storage.disk import exists
from emgbench.storage.documents import Format
from emgbench.storage.shipped import shipped_path

PROFILE = Format("profile", 1, Profile)


@functools.cache
def built_in_profiles() -> dict[str, Profile]:
    paths = sorted(shipped_path("profiles").glob("*.toml"), key=lambda path: path.stem)
    return {path.stem: PROFILE.load(path) for path in paths}


def load_profile(name_or_path: str) -> Profile:
    for key, profile in built_in_profiles().items():
        if _normalised(name_or_path) in {_normalised(key), _normalised(profile.name)}:
            return profile
    path = Path(name_or_path)
    if not path.suffix and not exists(path):
        raise BadInputError(
            f"There is no electrode profile called '{name_or_path}'. "
            f"Use a TOML file, or one of: {', '.join(built_in_profiles())}."
        )
    return PROFILE.load(path)


def _normalised(name: str) -> str:
    return re.sub(r"[-_, ]", "", name.casefold())
