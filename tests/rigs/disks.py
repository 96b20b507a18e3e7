"""A disk that is full, and a folder that is read-only."""

import os
from contextlib import contextmanager

import pytest

NOBODY = 65534


@contextmanager
def full_disk(_folder):
    """The kernel refuses to let any file grow past a few bytes."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (40, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def read_only(folder):
    if os.name == "nt":
        pytest.skip("a folder's read-only mark does not bind Windows")
    user = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user or NOBODY)  # Permissions do not bind root.
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o755)
