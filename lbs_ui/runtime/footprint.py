"""Keeps the server's libraries from reserving memory that they will never use.

Under a cap on its address space, such reserves leave no room to receive a large upload.
"""

import ctypes
import os
import sys
from contextlib import suppress

_GLIBC_ARENA_MAX = -8


def keep_small() -> None:
    """Call before NumPy and Arrow are imported. The host's own settings win."""
    # Arrow would reserve 1 GB for the first table, however small.
    os.environ.setdefault("MIMALLOC_ARENA_RESERVE", "64MiB")
    # Users compute in turn, on small matrices, so a thread and a buffer for each core only cost.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.platform == "linux" and "MALLOC_ARENA_MAX" not in os.environ:
        # Each page and job has a thread, and glibc would reserve 64 MB for each.
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).mallopt(_GLIBC_ARENA_MAX, 2)
