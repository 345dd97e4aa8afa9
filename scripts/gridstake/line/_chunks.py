"""How the payoff tables are shared out among jobs."""

from typing import NamedTuple

from gridstake.sampling._parts import even_ranges, label

BATCH = 16
"""Realisations that go through the kernel together, one in each vector lane."""
_CELLS_IN_MEMORY = 400_000
"""Of one realisation. A batch of these is about 100 MB."""
_BYTES_PER_CELL = 14


class Chunk(NamedTuple):
    realisations: range
    rows: range
    """Which of the leader's capacities."""


def chunks(realisations: int, capacities: int, cells_per_job: int) -> dict[str, Chunk]:
    """Each job's share, by the stem of its file."""
    cells = min(_CELLS_IN_MEMORY, cells_per_job // min(BATCH, realisations))
    row_ranges = even_ranges(capacities, cells // capacities)
    most = max(BATCH, cells_per_job // (len(row_ranges[0]) * capacities))
    return {
        f"realisations-{label(numbers)}_rows-{label(rows)}": Chunk(numbers, rows)
        for numbers in even_ranges(realisations, most, BATCH)
        for rows in row_ranges
    }


def disk_bytes(realisations: int, capacities: int) -> int:
    """An upper estimate for one sampler and rule: its payoffs, their sums by batch, and their mean."""
    return _BYTES_PER_CELL * capacities**2 * (realisations + realisations // BATCH + 2)
