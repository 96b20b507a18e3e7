"""The files that come with the program."""

from pathlib import Path

import emgbench_resources


def shipped_path(*parts: str) -> Path:
    return Path(emgbench_resources.__file__).parent.joinpath(*parts)
