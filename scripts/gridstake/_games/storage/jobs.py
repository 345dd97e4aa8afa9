"""How a search is shared out among jobs, and about how long it takes."""

import math
from typing import NamedTuple

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import counted, listing
from gridstake._core.sections import cases, values
from gridstake._games.storage.slips import slips
from gridstake._games.storage.study import Storage
from gridstake._sampling.parts import even_ranges, label
from gridstake._sampling.study import Sampling

_STRATEGIES_A_JOB = 20_000_000
_MOST_JOBS = 48
"""For one sampler, unless the study sets `strategies_per_job`."""
_RESPONSES_VISIT = 0.03
_OVERHEAD_SIZES = 60
"""The work that a row's battery sizes share takes as long as this many of them."""
_SECONDS_A_STRATEGY_HOUR = 2.3e-10
_BYTES_AN_OUTCOME = 24
_LONG_CORE_HOURS = 1
_LONG_RECORD_YEARS = 10


class Chunk(NamedTuple):
    realisations: range
    rows: range
    """Which of the leader's capacities."""


class Size(NamedTuple):
    capacities: int
    lines: int
    sizes: int
    cases: int
    """With storage and without."""
    visited: float
    """The share of the strategies that the search is expected to simulate."""

    @classmethod
    def of(cls, storage: Storage) -> "Size":
        counts = (len(values(sweep)) for sweep in (storage.capacity_mw, storage.line_mw, storage.storage_mwh))
        capacities, lines, sizes = counts
        visited = 1 if storage.search == "exhaustive" else min(1, max(_RESPONSES_VISIT, 15 / capacities))
        return cls(capacities, lines, sizes, 2 * len(cases(storage.scenarios)), visited)

    def strategies(self, rows: int) -> float:
        """Simulated for `rows` of the leader's capacities in one realisation."""
        return self.visited * rows * self.lines * self.capacities * self.sizes

    def seconds(self, rows: int, hours: int) -> float:
        simulating = self.strategies(rows) * (1 + _OVERHEAD_SIZES / self.sizes) * hours * _SECONDS_A_STRATEGY_HOUR
        return simulating + self.outcomes(rows) * 3e-5

    def outcomes(self, rows: int) -> float:
        return self.visited * rows * self.lines * self.cases

    def megabytes(self) -> float:
        """A search's working space: the followers' energies and profits, and a few numbers for each case."""
        return self.capacities * (self.sizes * 1e-4 + self.cases * (4e-5 + self.lines * 4e-5))

    def alternatives(self) -> int:
        """The most moves that the regrets of one realisation try."""
        return self.cases * (self.capacities + self.sizes // 2)

    def disk_bytes(self, realisations: int) -> int:
        return math.ceil(realisations * (self.outcomes(self.capacities) + 10 * self.cases) * _BYTES_AN_OUTCOME)


def chunks(storage: Storage, realisations: int) -> dict[str, Chunk]:
    """Each job's share, by the stem of its file. `responses` needs all of a realisation's capacities in one."""
    size = Size.of(storage)
    each = size.strategies(size.capacities)
    a_job = storage.strategies_per_job or max(_STRATEGIES_A_JOB, realisations * each / _MOST_JOBS)
    most_rows = size.capacities if storage.search == "responses" else int(a_job / size.strategies(1))
    return {
        f"realisations-{label(numbers)}_rows-{label(rows)}": Chunk(numbers, rows)
        for numbers in even_ranges(realisations, int(a_job / each))
        for rows in even_ranges(size.capacities, most_rows)
    }


def notices(storage: Storage, sampling: Sampling) -> list[str]:
    """What to say before the search starts: any likely slip, and the cost if that may be high."""
    size, said = Size.of(storage), list(slips(storage))
    core_hours_a_year = size.seconds(size.capacities, HOURS_A_YEAR) / 3600
    cures = [*(["`search: responses`"] if storage.search == "exhaustive" else []), "larger steps"]
    # The record's length is not known until it is read.
    if "historic" in sampling.samplers and core_hours_a_year * _LONG_RECORD_YEARS >= _LONG_CORE_HOURS:
        said.append(
            f"storage: historic takes about {60 * core_hours_a_year:,.0f} core-minutes for each year of the record. "
            f"To shorten that, use {' or '.join(cures)}."
        )

    years = {"gibbs": sampling.kept() / HOURS_A_YEAR, "blocks": sampling.whole_years()}
    drawn = [years[sampler] for sampler in sampling.samplers if sampler in years]
    core_hours = sampling.realisations * sum(drawn) * core_hours_a_year
    if core_hours >= _LONG_CORE_HOURS:
        if max(drawn) > 1:
            cures.append("one year a realisation (`samples: 10950` at a burn_in of 0.2)")
        if sampling.realisations > 1:
            cures.append("fewer sampling.realisations")
        said.append(
            f"storage: searching {counted(sampling.realisations * len(drawn), 'realisation')} takes about "
            f"{counted(round(core_hours), 'core-hour')}. Each of these would shorten it: {listing(cures)}."
        )
    return said
