"""Spares a run most of Python's searches for garbage.

Importing the libraries and compiling a kernel make millions of objects that stay, and by default Python searches them
again and again: a fifth of a small job's time. Arrays are freed by their reference counts, and do not wait for it.
"""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_SEARCHES = 100_000


def collect_seldom() -> None:
    """For a process that is gridstake's own. It does not search as it exits either."""
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
    atexit.register(gc.freeze)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """For a while, in the user's process."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _OBJECTS_BETWEEN_SEARCHES))
    try:
        yield
    finally:
        gc.set_threshold(*usual)
