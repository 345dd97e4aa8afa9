"""How gridstake tells its user that something is wrong, or merely doubtful."""

import difflib
import warnings
from collections.abc import Iterable


class GridstakeError(Exception):
    """A problem that the user can mend. The message names the place, the cause and the cure."""


class SkippedError(GridstakeError):
    """Something that a run can do without could not be made. The run says so, and the next one tries again."""


class GridstakeWarning(UserWarning):
    """A reason to doubt a result. In a run it is stored with every table that it affects."""


def warn(message: str) -> None:
    warnings.warn(message, GridstakeWarning, stacklevel=2)


def listing(items: Iterable[object], most: int = 8) -> str:
    """`a, b and c`, cut short where there are many."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    """`1 future`, or `1,700 futures`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(wrong: str, names: Iterable[str]) -> str:
    """A sentence that offers the nearest of `names`, or else all of them."""
    names = list(names)
    lowered = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(wrong.lower(), lowered, n=1)
    return f"Did you mean '{lowered[nearest[0]]}'?" if nearest else f"Choose from {listing(names, most=20)}."
