"""What a piece of work asks of the machine, and how a game's work is cut into chunks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

from gridstake._core.errors import GridstakeError

RECORD_YEARS = 30
"""A record's length is not known until it is read, so estimates allow this."""

_MOST_CHUNKS = 20_000


@dataclass(frozen=True)
class Cost:
    """An estimate for a typical core, apart from starting Python."""

    seconds: float = 1
    memory_mb: float = 200
    disk_mb: float = 0
    threads: int = 1
    cure: str = ""
    """The keys that would make it smaller, as an order: `Use fewer sampling.realisations`."""

    @classmethod
    def total(cls, costs: Iterable[Self]) -> Self:
        """Of doing them one after another."""
        costs = list(costs)
        return cls(
            seconds=sum(cost.seconds for cost in costs),
            memory_mb=max((cost.memory_mb for cost in costs), default=0),
            disk_mb=sum(cost.disk_mb for cost in costs),
            threads=max((cost.threads for cost in costs), default=1),
            cure=next((cost.cure for cost in sorted(costs, key=lambda cost: -cost.seconds) if cost.cure), ""),
        )

    def __str__(self) -> str:
        return (
            f"about {_duration(self.seconds)} of one core, {size(self.memory_mb)} of memory in its largest job and "
            f"{size(self.disk_mb)} of disk"
        )


def size(megabytes: float) -> str:
    return f"{megabytes / 1000:,.1f} GB" if megabytes >= 1000 else f"{max(megabytes, 1):,.0f} MB"


def _duration(seconds: float) -> str:
    for unit, length in (("years", 365 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"


class Chunk(NamedTuple):
    """One job's share of a game: some of its realisations, and some rows of each. A game says what a row is."""

    realisations: range
    rows: range

    def __str__(self) -> str:
        """As the stem of a file."""
        return f"realisations-{label(self.realisations)}_rows-{label(self.rows)}"


def chunks(game: str, realisations: list[range], rows: list[range], whole: Cost) -> list[Chunk]:
    """Every range of `realisations` with every range of `rows`. `whole` is the cost of them all."""
    if (count := len(realisations) * len(rows)) > _MOST_CHUNKS:
        raise GridstakeError(
            f"{game}: this would take {count:,} jobs, and {whole}. The limit is {_MOST_CHUNKS:,} jobs. {whole.cure}."
        )
    return [Chunk(numbers, some) for numbers in realisations for some in rows]


def even_ranges(count: int, most: float, multiple: int = 1) -> list[range]:
    """Cut range(count) into near-equal pieces of about `most`, each starting on a `multiple`."""
    pieces = math.ceil(count / max(int(most), 1))
    length = multiple * math.ceil(count / pieces / multiple)
    return [range(start, min(start + length, count)) for start in range(0, count, length)]


def label(numbers: range) -> str:
    """A range as part of a file's name, with both ends included."""
    return f"{numbers[0]:05d}-{numbers[-1]:05d}"
