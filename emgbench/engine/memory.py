"""Keeping a long-running process small."""

import ctypes
import platform
import sys

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8  # From glibc's malloc.h.
_LARGE_BYTES = 256 * 1024


def return_freed_memory() -> None:
    """Make glibc release freed memory. By default the process grows with every file opened."""
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(_M_ARENA_MAX, 1)
        library.mallopt(_M_MMAP_THRESHOLD, _LARGE_BYTES)
