"""The equilibrium of each realisation, and what the equilibria say about a sweep."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
import polars as pl

from gridstake._core.errors import listing, warn
from gridstake._core.sections import values
from gridstake._core.store.tables import Tables
from gridstake._core.table import Table
from gridstake._games.line.choice.responses import best_responses, leaders_choice
from gridstake._games.line.hours import Energies, Hours, Year, hours_of
from gridstake._games.line.stored import Stored
from gridstake._games.line.study import REFINABLE, Money, Play
from gridstake._games.line.tables import BANDS, CROSSINGS, EQUILIBRIA, FEE_RANGE, FEE_SHARES, PAYOFFS
from gridstake._games.line.valuation import Valuation, case_table, with_returns
from gridstake._sampling.pair import pair_realisations
from gridstake._sampling.study import Draw
from gridstake._series.record import Record

if TYPE_CHECKING:
    from gridstake._core.store.database import Database

SQL = Path(__file__).parents[1] / "sql"


@dataclass(frozen=True)
class Regime:
    """One sampler's realisations under one access rule."""

    sampler: str
    access_rule: str
    numbers: Sequence[int]
    table: Callable[[int], Energies]
    """The payoffs of a realisation."""
    hours: Callable[[Sequence[int]], Iterable[Hours]] | None = None
    """Draws realisations again. Given only where the study refines."""

    @classmethod
    def of(
        cls,
        play: Play,
        draw: Draw,
        access_rule: str,
        record: Record,
        numbers: Sequence[int],
        table: Callable[[int], Energies],
    ) -> Self:
        def hours(some: Sequence[int]) -> Iterator[Hours]:
            return map(hours_of, pair_realisations(record, play.pair, draw, some))

        return cls(draw.sampler, access_rule, numbers, table, hours if play.refine else None)

    @property
    def refines(self) -> bool:
        return self.hours is not None and self.access_rule in REFINABLE

    def named(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(sampler=pl.lit(self.sampler), access_rule=pl.lit(self.access_rule))


def stored_regimes(tables: Tables, play: Play) -> Iterator[Regime]:
    for draw, access_rule in itertools.product(play.draws, play.access_rules):
        payoffs = Stored(tables.files(PAYOFFS, f"{draw.sampler}/{access_rule}"), values(play.grid))
        yield Regime.of(play, draw, access_rule, Record.of(tables), payoffs.numbers, payoffs.table)


def equilibria(regimes: Iterable[Regime], money: Money, grid: Sequence[float], threads: int = 1) -> pl.DataFrame:
    """Rows of the equilibria table, with a `case_id`."""
    regimes, cases = sorted(regimes, key=lambda regime: (regime.sampler, regime.access_rule)), case_table(money)
    valuation = Valuation.of(money, cases)
    found = pl.concat(
        regime.named(rows.hstack(cases).with_columns(realisation=pl.lit(number, pl.Int32)))
        for regime in regimes
        for number, rows in zip(regime.numbers, _of_each_realisation(regime, valuation, threads), strict=True)
    )
    found = found.rechunk().with_columns(at_grid_edge=pl.max_horizontal("leader_mw", "follower_mw") == grid[-1])
    _warn_of_edge(found, pl.col("at_grid_edge"), "top", "Raise its max")
    if grid[0] > 0:
        _warn_of_edge(found, pl.min_horizontal("leader_mw", "follower_mw") == grid[0], "bottom", "Start it at 0")
    if unrefined := dict.fromkeys(regime.access_rule for regime in regimes if regime.hours and not regime.refines):
        warn(
            f"line.refine: equilibria under {listing(unrefined)} stay on the grid. Only pro_rata and lifo give the "
            "follower a profit that is smooth enough to refine."
        )
    found = with_returns(found, money) if money.costs else found
    return found.select(*(name for name in EQUILIBRIA.names if name in found.columns), "case_id")


def _of_each_realisation(regime: Regime, valuation: Valuation, threads: int) -> Iterator[pl.DataFrame]:
    drawn = iter(regime.hours(regime.numbers) if regime.hours and regime.refines else ())

    def solved(number: int, hours: Hours | None) -> pl.DataFrame:
        table = regime.table(number)
        if hours:
            return _off_grid(regime.access_rule, Year.of(hours).merged(), table, valuation)
        rows = pl.concat(leaders_choice(table, *each) for each in best_responses(table, valuation))
        return _with_grid_capacities(rows) if regime.hours else rows

    with ThreadPoolExecutor(threads) as pool:
        # A few at a time, as `map` would draw every realisation before it solved any.
        for first in range(0, len(regime.numbers), 4 * threads):
            numbers = regime.numbers[first : first + 4 * threads]
            yield from pool.map(solved, numbers, (next(drawn, None) for _ in numbers))


def _off_grid(access_rule: str, year: Year, table: Energies, valuation: Valuation) -> pl.DataFrame:
    # Only a study that refines needs numba here.
    from gridstake._games.line.choice.refine import brackets, refined, searchable
    from gridstake._games.line.payoffs import energies_at

    on_grid, boxes = zip(
        *((leaders_choice(table, *each), brackets(table, *each)) for each in best_responses(table, valuation)),
        strict=True,
    )
    plans = refined(access_rule, searchable(year), table, valuation, np.concatenate(boxes))
    (energies,) = energies_at(access_rule, [year], plans)
    return with_refined(_with_grid_capacities(pl.concat(on_grid)), valuation.priced(energies))


def _with_grid_capacities(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(grid_leader_mw="leader_mw", grid_follower_mw="follower_mw")


def with_refined(on_grid: pl.DataFrame, off_grid: pl.DataFrame) -> pl.DataFrame:
    """Put refined outcomes in place of the grid's. The flat range is the grid's, stretched to hold them."""
    return on_grid.with_columns(off_grid).with_columns(
        flat_min_mw=pl.min_horizontal("flat_min_mw", "leader_mw"),
        flat_max_mw=pl.max_horizontal("flat_max_mw", "leader_mw"),
    )


def _warn_of_edge(found: pl.DataFrame, at_edge: pl.Expr, edge: str, cure: str) -> None:
    if (stuck := found.filter(at_edge)).height:
        warn(
            f"line: {stuck.height:,} of {found.height:,} equilibria sit at the {edge} edge of the grid, in "
            f"{listing(repr(name) for name in stuck['scenario'].unique(maintain_order=True))}, so line.capacity_mw "
            f"may be what limits them. {cure}."
        )


def summaries(
    database: "Database", money: Money, found: pl.DataFrame, confidence: float
) -> Iterator[tuple[Table, pl.DataFrame]]:
    """The equilibria table, and those that sum it up over the realisations."""
    database.load("cases", case_table(money))
    database.load("equilibria", found)
    yield EQUILIBRIA, found.drop("case_id")
    yield BANDS, database.query(SQL / "bands.sql")
    yield CROSSINGS, database.query(SQL / "crossings.sql")
    yield FEE_SHARES, database.query(SQL / "fee_shares.sql")
    yield FEE_RANGE, database.query(SQL / "fee_range.sql", confidence=confidence)
