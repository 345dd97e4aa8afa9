"""Backward induction: the follower's responses a chunk at a time, then the leader's choice over all chunks."""

from collections.abc import Iterator

import polars as pl

from gridstake._core.database import Database
from gridstake._core.errors import listing, warn
from gridstake._games.line.terms import SQL

_RESPONSES_AT_ONCE = 250_000
"""Small enough that the joins stay in the processor's cache."""


def contenders(
    database: Database, sampler: str, access_rule: str, realisations: range, rows: int
) -> Iterator[pl.DataFrame]:
    """From the view `stored_payoffs`, which has `rows` leader capacities in each of `realisations`."""
    database.run(SQL / "offers.sql")
    size = max(1, _RESPONSES_AT_ONCE // (rows * database.count("cases")))
    for first in realisations[::size]:
        database.run(SQL / "some_payoffs.sql", first=first, last=first + size - 1)
        database.run(SQL / "best_responses.sql")
        yield database.query(SQL / "contenders.sql", sampler=sampler, access_rule=access_rule)


def equilibria(database: Database, lowest_mw: float) -> pl.DataFrame:
    """From the view `contenders`. Leaves the table `equilibria` for the queries below."""
    found = database.query(SQL / "equilibria.sql")
    _warn_of_edge(found, pl.col("at_grid_edge"), "top", "Raise its max")
    if lowest_mw > 0:
        _warn_of_edge(found, pl.min_horizontal("leader_mw", "follower_mw") == lowest_mw, "bottom", "Start it at 0")
    return found


def _warn_of_edge(found: pl.DataFrame, at_edge: pl.Expr, edge: str, cure: str) -> None:
    if (stuck := found.filter(at_edge)).height:
        warn(
            f"line: {stuck.height:,} of {found.height:,} equilibria sit at the {edge} edge of the grid, in "
            f"{listing(repr(name) for name in stuck['scenario'].unique(maintain_order=True))}, so line.capacity_mw "
            f"may be what limits them. {cure}."
        )


def bands(database: Database) -> pl.DataFrame:
    return database.query(SQL / "bands.sql")


def crossings(database: Database) -> pl.DataFrame:
    return database.query(SQL / "crossings.sql")


def fees(database: Database, confidence: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """How often each fee works, and the range of those that work often enough."""
    return database.query(SQL / "fee_shares.sql"), database.query(SQL / "fee_range.sql", confidence=confidence)
