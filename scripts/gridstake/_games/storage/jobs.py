"""How a search is shared out among jobs, and about how long it takes."""

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import counted, listing
from gridstake._core.sections import cases, values
from gridstake._games.storage.slips import slips
from gridstake._games.storage.study import Storage
from gridstake._sampling.basis import Basis
from gridstake._sampling.parts import Chunk, even_ranges, label
from gridstake._sampling.study import Sampling
from gridstake._series.study import Uses

_STRATEGIES_A_JOB = 20_000_000
_MOST_JOBS = 48
"""For one sampler, unless the study sets `strategies_per_job`."""
_OVERHEAD_SIZES = 60
"""The work that a row's battery sizes share takes as long as this many of them."""
_SECONDS_A_STRATEGY_HOUR = 3.5e-10
"""For the slowest kind of record, in which surplus and shortfall alternate at random. Real weather takes a third."""
_SELF_DISCHARGE_SLOWS = 1.8
_BYTES_AN_OUTCOME = 24
_LONG_CORE_HOURS = 1
_LONG_RECORD_YEARS = 10


class Size(NamedTuple):
    capacities: int
    lines: int
    sizes: int
    cases: int
    """With storage and without."""
    exhaustive: bool
    self_discharge: bool

    @classmethod
    def of(cls, storage: Storage) -> "Size":
        counts = (len(values(sweep)) for sweep in (storage.capacity_mw, storage.line_mw, storage.storage_mwh))
        capacities, lines, sizes = counts
        exhaustive, self_discharge = storage.search == "exhaustive", storage.battery.self_discharge > 0
        return cls(capacities, lines, sizes, 2 * len(cases(storage.scenarios)), exhaustive, self_discharge)

    def strategies(self, rows: int) -> float:
        """How many are simulated for `rows` of the leader's capacities in one realisation."""
        share = 1 if self.exhaustive else min(1, max(0.03, 15 / self.capacities))
        return share * rows * self.lines * self.capacities * self.sizes

    def outcomes(self, rows: int) -> float:
        """How many rows they add to the outcomes table."""
        share = 1 if self.exhaustive else min(1, max(0.2, 40 / self.capacities))
        return share * rows * self.lines * self.cases

    def seconds(self, rows: int, hours: int) -> float:
        """To simulate the strategies, and then to find the followers' outcome in each case."""
        simulating = self.strategies(rows) * (1 + _OVERHEAD_SIZES / self.sizes) * hours * _SECONDS_A_STRATEGY_HOUR
        an_outcome = 1e-5 + self.capacities * self.sizes * 1e-9 if self.exhaustive else 1e-4
        return simulating * (_SELF_DISCHARGE_SLOWS if self.self_discharge else 1) + self.outcomes(rows) * an_outcome

    def megabytes(self) -> float:
        """A search's working space: the followers' energies and profits, and a few numbers for each case."""
        return self.capacities * (self.sizes * 1e-4 + self.cases * (4e-5 + self.lines * 4e-5))

    def alternatives(self) -> int:
        """The most moves that the regrets of one realisation try."""
        return self.cases * (self.capacities + self.sizes // 2)

    def disk_bytes(self, realisations: int) -> int:
        return math.ceil(realisations * (self.outcomes(self.capacities) + 10 * self.cases) * _BYTES_AN_OUTCOME)


def record_hours(record: Path, uses: Uses) -> int:
    """How many hours the game's series have in common, or 0 until the record is made.

    Snakemake asks for a job's resources again just before it starts the job, and by then the record is there.
    """
    return _common_hours(record, uses, record.stat().st_mtime_ns) if record.exists() else 0


@cache
def _common_hours(record: Path, uses: Uses, _version: int) -> int:
    # Imported here, so that a run with nothing to do does not wait for polars.
    import polars as pl

    from gridstake._series.record import Record

    try:
        return len(Record(record).common_hours(uses))
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return 0  # The job itself reports a damaged record.


def realisation_hours(sampling: Sampling, sampler: str, in_record: int) -> int:
    return {"gibbs": sampling.kept(), "blocks": sampling.whole_years() * HOURS_A_YEAR, "historic": in_record}[sampler]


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


def notices(storage: Storage, basis: Basis) -> list[str]:
    """What to say before the search starts: any likely slip, a price that is not used, and a long wait."""
    size, sampling, said = Size.of(storage), basis.sampling, list(slips(storage))
    if basis.price:
        said.append(
            f"storage: this game keeps one price, {storage.price_per_mwh:g} per MWh in every hour, and does not use "
            "the `price` series. To change that price, set storage.price_per_mwh."
        )
    core_hours_a_year = size.seconds(size.capacities, HOURS_A_YEAR) / 3600
    cures = [*(["`search: responses`"] if size.exhaustive else []), "larger steps"]
    # The record's length is not known until it is read.
    if "historic" in sampling.samplers and core_hours_a_year * _LONG_RECORD_YEARS >= _LONG_CORE_HOURS:
        said.append(
            f"storage: historic may take up to {60 * core_hours_a_year:,.0f} core-minutes for each year of the record. "
            f"To shorten that, use {' or '.join(cures)}."
        )

    drawn = [realisation_hours(sampling, sampler, 0) for sampler in sampling.samplers if sampler != "historic"]
    core_hours = sampling.realisations * sum(size.seconds(size.capacities, hours) for hours in drawn) / 3600
    if core_hours >= _LONG_CORE_HOURS:
        if max(drawn) > HOURS_A_YEAR:
            cures.append("realisations of one year (`years: 1` in sampling, with no `samples`)")
        if sampling.realisations > 1:
            cures.append("fewer sampling.realisations")
        said.append(
            f"storage: searching {counted(sampling.realisations * len(drawn), 'realisation')} may take up to "
            f"{counted(round(core_hours), 'core-hour')}. Each of these would shorten it: {listing(cures)}."
        )
    return said
