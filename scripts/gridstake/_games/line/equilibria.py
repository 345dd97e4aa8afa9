"""Backward induction in each realisation, and what the equilibria say about a sweep."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import polars as pl

from gridstake._core.errors import listing, warn
from gridstake._core.sections import values
from gridstake._core.store.database import Database
from gridstake._core.store.tables import Tables
from gridstake._core.table import Table
from gridstake._games.line.hours import Energies, Hours, hours_of, tried
from gridstake._games.line.responses import along, best_responses
from gridstake._games.line.stored import Stored
from gridstake._games.line.study import REFINABLE, Money, Play
from gridstake._games.line.tables import BANDS, CROSSINGS, EQUILIBRIA, FEE_RANGE, FEE_SHARES, PAYOFFS
from gridstake._games.line.terms import Terms, case_table, with_returns
from gridstake._sampling.pair import pair_realisations
from gridstake._sampling.study import Draw
from gridstake._series.record import Record

SQL = Path(__file__).with_name("sql")
_RESPONSES_AT_ONCE = 3_000_000


@dataclass(frozen=True)
class Regime:
    """One sampler's realisations under one access rule."""

    sampler: str
    access_rule: str
    numbers: Sequence[int]
    table: Callable[[int], Energies]
    """The payoffs of a realisation."""
    hours: Callable[[], Iterable[Hours]] | None = None
    """Draws the realisations again. Given only where the study refines."""

    @property
    def refines(self) -> bool:
        return self.hours is not None and self.access_rule in REFINABLE

    def named(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(sampler=pl.lit(self.sampler), access_rule=pl.lit(self.access_rule))


def stored_regimes(tables: Tables, play: Play) -> list[Regime]:
    def hours(draw: Draw, numbers: Sequence[int]) -> Iterator[Hours]:
        return map(hours_of, pair_realisations(Record.of(tables), play.pair, draw, numbers))

    found = []
    for draw, access_rule in itertools.product(play.draws, play.access_rules):
        payoffs = Stored(tables.files(PAYOFFS, f"{draw.sampler}/{access_rule}"), values(play.grid))
        again = partial(hours, draw, payoffs.numbers) if play.refine else None
        found.append(Regime(draw.sampler, access_rule, payoffs.numbers, payoffs.table, again))
    return found


@dataclass(frozen=True)
class Solver:
    """Solves the cases of a study."""

    database: Database
    money: Money
    capacity_mw: Sequence[float]
    threads: int = 1

    @cached_property
    def cases(self) -> pl.DataFrame:
        return case_table(self.money)

    @cached_property
    def terms(self) -> Terms:
        return Terms.of(self.money, self.cases)

    def contenders(self, table: Energies, terms: Terms) -> pl.DataFrame:
        """The responses that leave the leader within `flat_share` of its best."""
        found = []
        for some, columns in best_responses(table, terms):
            outcomes, its = along(table, columns), terms.at(some)
            profit, tie = its.at(np.s_[:, None]).profit(outcomes, "leader"), its.tie(table, "leader")
            best = profit.max(axis=1)
            case, row = np.nonzero(profit >= (best - self.money.flat_share * np.abs(best) - tie)[:, None])
            rows = its.at(case).priced({name: values[case, row] for name, values in outcomes.items()})
            found.append(rows.with_columns(case_id=(some.start + case).astype(np.int32), tie=tie[case]))
        return pl.concat(found)

    def choose(self, numbers: Iterable[int], contenders: Iterable[pl.DataFrame]) -> pl.DataFrame:
        """The equilibrium on the grid, by realisation and case."""
        numbered = (
            rows.with_columns(realisation=pl.lit(n, pl.Int32)) for n, rows in zip(numbers, contenders, strict=True)
        )
        self.database.load("contenders", pl.concat(numbered, rechunk=True).to_arrow())
        return self.database.query(SQL / "equilibria.sql")

    def equilibria(self, regimes: Sequence[Regime]) -> pl.DataFrame:
        """Rows of the equilibria table, with a `case_id`."""
        ordered = sorted(regimes, key=lambda regime: (regime.sampler, regime.access_rule))
        found = pl.concat(regime.named(rows) for regime in ordered for rows in self._solve(regime))
        found = found.join(self.cases, on="case_id", maintain_order="left").with_columns(
            at_grid_edge=pl.max_horizontal("leader_mw", "follower_mw") == self.capacity_mw[-1]
        )
        _warn_of_edge(found, pl.col("at_grid_edge"), "top", "Raise its max")
        if (lowest_mw := self.capacity_mw[0]) > 0:
            _warn_of_edge(found, pl.min_horizontal("leader_mw", "follower_mw") == lowest_mw, "bottom", "Start it at 0")
        if unrefined := {regime.access_rule: 0 for regime in regimes if regime.hours and not regime.refines}:
            warn(
                f"line.refine: equilibria under {listing(unrefined)} stay on the grid. Only pro_rata and lifo give the "
                "follower a profit that is smooth enough to refine."
            )
        found = with_returns(found, self.money) if self.money.costs else found
        return found.select(*(name for name in EQUILIBRIA.names if name in found.columns), "case_id")

    def _solve(self, regime: Regime) -> Iterator[pl.DataFrame]:
        terms, drawn = self.terms, iter(regime.hours() if regime.hours and regime.refines else ())

        def solve(number: int, hours: Hours | None) -> tuple[pl.DataFrame, pl.DataFrame | None]:
            table = regime.table(number)
            return self.contenders(table, terms), hours and _off_grid(regime.access_rule, hours, table, terms)

        size = max(self.threads, min(32, _RESPONSES_AT_ONCE // (len(self.cases) * len(self.capacity_mw))))
        with ThreadPoolExecutor(self.threads) as pool:
            for first in range(0, len(regime.numbers), size):
                numbers = regime.numbers[first : first + size]
                solved = list(pool.map(solve, numbers, (next(drawn, None) for _ in numbers)))
                rows = self.choose(numbers, (contenders for contenders, _ in solved))
                if regime.hours:
                    rows = rows.with_columns(grid_leader_mw="leader_mw", grid_follower_mw="follower_mw")
                yield (
                    moved(rows, pl.concat(free for _, free in solved if free is not None)) if regime.refines else rows
                )


def _off_grid(access_rule: str, hours: Hours, table: Energies, terms: Terms) -> pl.DataFrame:
    from gridstake._games.line.refine import pooled, refined  # Only a study that refines needs numba here.

    year = pooled([hours])
    found = [refined(access_rule, year, table, terms.at(some), to) for some, to in best_responses(table, terms)]
    return terms.priced(tried(access_rule, hours, *np.concatenate(found, axis=1)))


def moved(on_grid: pl.DataFrame, off_grid: pl.DataFrame) -> pl.DataFrame:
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


def summaries(solver: Solver, equilibria: pl.DataFrame, confidence: float) -> Iterator[tuple[Table, pl.DataFrame]]:
    """The equilibria table, and those that sum it up over the realisations."""
    database = solver.database
    database.load("cases", solver.cases)
    database.load("equilibria", equilibria)
    yield EQUILIBRIA, equilibria.drop("case_id")
    yield BANDS, database.query(SQL / "bands.sql")
    yield CROSSINGS, database.query(SQL / "crossings.sql")
    yield FEE_SHARES, database.query(SQL / "fee_shares.sql")
    yield FEE_RANGE, database.query(SQL / "fee_range.sql", confidence=confidence)
