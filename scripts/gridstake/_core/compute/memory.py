"""Spares a run two kinds of housekeeping.

Importing the libraries and compiling a kernel make millions of objects that stay, and Python searches them for garbage
again and again: a fifth of a small job's time. And glibc hands each freed array back to the system, only to have its
pages cleared and mapped afresh for the next: a third of the time of a loop over payoff tables.
"""

import atexit
import ctypes
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_SEARCHES = 100_000
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
"""See mallopt(3)."""
_KEPT_BYTES, _LARGEST_REUSED_BYTES = 128 << 20, 32 << 20


def tune_process() -> None:
    """Only for a process that is gridstake's own."""
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
    atexit.register(gc.freeze)  # Or it would search once more as it exits.
    if "CS_GNU_LIBC_VERSION" in os.confstr_names and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_REUSED_BYTES)
        mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """For a while, in the user's process."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _OBJECTS_BETWEEN_SEARCHES))
    try:
        yield
    finally:
        gc.set_threshold(*usual)
