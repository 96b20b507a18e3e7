"""Stored results name a sentence by its code and its figures, so neither may ever change."""

import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import emgbench
from emgbench.storage.sentences import WORDINGS

SAMPLES = Path(__file__).with_name("samples")


def declared():
    """A line for each wording: its code, then the names of its figures."""
    for module in pkgutil.walk_packages(emgbench.__path__, "emgbench."):
        importlib.import_module(module.name)
    return {
        " ".join([code, *sorted(set(re.findall(r"\{(\w+)", wording.template)))])
        for code, wording in WORDINGS.items()
    }


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("wordings-*.txt")), ids=lambda path: path.name)
def test_every_kept_code_is_still_declared_with_the_same_figures(path):
    assert set(path.read_text().splitlines()) - declared() == set()


def test_importing_the_database_is_enough_to_declare_every_code():
    program = (
        "import emgbench.records.database; from emgbench.storage.sentences import WORDINGS; "
        "print(*WORDINGS)"
    )
    found = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    kept = [line.split()[0] for line in (SAMPLES / "wordings-1.txt").read_text().splitlines()]
    assert set(kept) - set(found) == set()
