"""What a job asks of the machine."""

import math
from collections.abc import Callable
from typing import Any

from gridstake._series.sources import Source

_Estimate = float | Callable[[Any], float]
_START_UP_MB = 500
_START_UP_SECONDS = 120
_SLOW_NODE = 4


def needs(mb: _Estimate = 0, seconds: _Estimate = 0) -> dict[str, Callable[..., int]]:
    """A rule's `resources`, from the memory and time of its work on a typical core, apart from start-up.

    Either may be a function of the wildcards. Each retry asks for twice as much.
    """

    def size(estimate: _Estimate, wildcards: Any) -> float:
        return estimate(wildcards) if callable(estimate) else estimate

    def mem_mb(wildcards: Any, attempt: int) -> int:
        return math.ceil((_START_UP_MB + size(mb, wildcards)) * 2.0 ** (attempt - 1))

    def runtime(wildcards: Any, attempt: int) -> int:
        return math.ceil((_START_UP_SECONDS + _SLOW_NODE * size(seconds, wildcards)) * 2.0 ** (attempt - 1) / 60)

    return {"mem_mb": mem_mb, "runtime": runtime}


def megabytes(*sources: Source) -> float:
    return sum(path.stat().st_size for source in sources for path in source.paths()) / 1e6


def reading_mb(*sources: Source) -> float:
    """The memory to read sources one after another. Large files are read a block at a time."""
    return 200 + min(12 * max(map(megabytes, sources), default=0), 1300)
