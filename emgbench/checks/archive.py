"""Saved checks: one JSON file each, in a folder that can be copied or backed up."""

import re
import secrets
from pathlib import Path

from emgbench.checks.report import CHECK, Report
from emgbench.errors import BadInputError
from emgbench.files.disk import home_folder


def archive_folder() -> Path:
    return home_folder() / "checks"


def save_new(report: Report) -> Path:
    """The name holds nothing that the user typed, so it is valid on every system."""
    moment = re.sub(r"\D", "", report.date[:19])
    path = archive_folder() / f"{moment[:8]}-{moment[8:]}-{secrets.token_hex(2)}.json"
    CHECK.save(report, path, make_folder=True)
    return path


def load_all() -> tuple[dict[Path, Report], list[str]]:
    """Newest first, and a sentence for each file that had to be left out."""
    reports, problems = {}, []
    for path in sorted(archive_folder().glob("*.json"), reverse=True):
        try:
            reports[path] = CHECK.load(path)
        except BadInputError as error:
            problems.append(str(error))
    return reports, problems
