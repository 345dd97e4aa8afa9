"""What the payoff tables cost, and how they are shared out among jobs."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from gridstake._core.errors import listing
from gridstake._sampling.parts import Chunk, even_ranges, label
from gridstake._series.study import Site

BATCH = 16
"""Realisations that go through the kernel together, one in each vector lane."""
FEW_PAIRS = 3000
"""With more distinct pairs of outputs than this, it is quicker to bin hours by their ratio than to group them."""
_CELLS_IN_MEMORY = 1_024_000
"""Of one realisation, or half as many with prices. A batch of these is about 260 MB."""
_BYTES_PER_CELL = 14
_SECONDS_PER_CELL = 3e-7
_SECONDS_PER_CELL_HOUR = 3e-12
_SECONDS_PER_BINNED_CELL = 1.5e-6
_SECONDS_PER_ROW_HOUR = 6e-9
_IN_ORDER = {"rota": 3e-9, "frr": 4e-9}
"""The seconds for each hour of a cell, under the rules that must pass over the hours in order."""
_JOB_SECONDS = 300
_LONG_SECONDS = 1800


class Work(NamedTuple):
    """What decides the cost of a table, beside its size and its hours."""

    pairs: float
    """About how many distinct pairs of outputs the two sites have."""
    priced: bool
    capacities: int

    @classmethod
    def of(cls, sites: Iterable[Site], priced: bool, capacities: int) -> Self:
        finer = math.prod(1 / site.resolution_kn if site.wind else math.inf for site in sites)
        return cls(WHOLE_KNOTS.pairs * finer, priced, capacities)


WHOLE_KNOTS = Work(pairs=1000, priced=False, capacities=1000)


def chunks(realisations: int, capacities: int, cells_per_job: int, priced: bool = False) -> dict[str, Chunk]:
    """Each job's share, by the stem of its file."""
    cells = min(_CELLS_IN_MEMORY // (1 + priced), cells_per_job // min(BATCH, realisations))
    row_ranges = even_ranges(capacities, cells // capacities)
    most = max(BATCH, cells_per_job // (len(row_ranges[0]) * capacities))
    return {
        f"realisations-{label(numbers)}_rows-{label(rows)}": Chunk(numbers, rows)
        for numbers in even_ranges(realisations, most, BATCH)
        for rows in row_ranges
    }


def payoff_seconds(access_rule: str, cells: int, hours: int, work: Work = WHOLE_KNOTS) -> float:
    """About how long a typical core takes over `cells` payoffs, from realisations of `hours`."""
    if access_rule in _IN_ORDER:
        return cells * (_SECONDS_PER_CELL + hours * _IN_ORDER[access_rule])
    if min(work.pairs, hours) > FEW_PAIRS:
        each = _SECONDS_PER_BINNED_CELL + hours * _SECONDS_PER_ROW_HOUR / work.capacities
    else:
        each = _SECONDS_PER_CELL * work.pairs / WHOLE_KNOTS.pairs + hours * _SECONDS_PER_CELL_HOUR
    return cells * max(each, _SECONDS_PER_CELL) * (1 + work.priced)


def job_cells(access_rule: str, hours: int, cells_per_job: int, work: Work = WHOLE_KNOTS) -> int:
    """`cells_per_job`, or as many fewer as keep a job to some minutes."""
    return min(cells_per_job, math.ceil(_JOB_SECONDS / payoff_seconds(access_rule, 1, hours, work)))


def cost_notice(access_rules: Sequence[str], capacities: int, samples: Sequence[tuple[int, int]]) -> str | None:
    """What the slow rules will cost, if any is asked for. `samples` has each sampler's realisations and hours."""
    seconds = {
        rule: sum(payoff_seconds(rule, count * capacities**2, hours) for count, hours in samples)
        for rule in access_rules
        if rule in _IN_ORDER
    }
    if not seconds:
        return None
    notice = (
        f"line.access_rules: {listing(f'{rule} takes about {_duration(time)}' for rule, time in seconds.items())} of "
        f"one core, for a pass over up to {sum(count * hours for count, hours in samples):,} hours at each of "
        f"{capacities**2:,} pairs of capacities."
    )
    if sum(seconds.values()) > _LONG_SECONDS:
        notice += " Doubling the step of line.capacity_mw would quarter that."
    return notice


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"


def disk_bytes(realisations: int, capacities: int, priced: bool) -> int:
    """An upper estimate for one sampler and rule: its payoffs, their sums by batch, and their mean."""
    return _BYTES_PER_CELL * (1 + priced) * capacities**2 * (realisations + realisations // BATCH + 2)
