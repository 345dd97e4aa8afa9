"""All the equilibria of a study together: their bands, and any reason to doubt them."""

from pathlib import Path

import polars as pl

from gridstake._core.errors import listing, warn
from gridstake._core.sections import values
from gridstake._core.store.database import Database
from gridstake._games.storage.study import Storage


def bands(database: Database) -> pl.DataFrame:
    """The spread of each result over the realisations, from the database's view `equilibria`."""
    return database.query(Path(__file__).with_name("sql") / "bands.sql")


def base_means(bands: pl.DataFrame, storage: Storage, sampler: str) -> dict[str, float]:
    return dict(bands.filter(**storage.base_case(), sampler=sampler, with_storage=True)["quantity", "mean"].rows())


def voice_doubts(equilibria: pl.DataFrame, storage: Storage) -> None:
    def doubt(doubtful: pl.Expr, what: str, cure: str) -> None:
        if (rows := equilibria.filter(doubtful)).height:
            names = listing(repr(name) for name in rows["scenario"].unique(maintain_order=True))
            warn(f"storage: {rows.height:,} of {equilibria.height:,} equilibria, in {names}, {what}. {cure}.")

    if set(equilibria["sampler"]) == {"gibbs"}:
        warn(
            "storage: the only sampler is gibbs, whose wind swings far faster than real wind, so it overstates what "
            "a battery earns. Add blocks or historic to sampling.samplers before sizing one."
        )
    grids = {
        "capacity_mw": ("leader_mw", "follower_mw"),
        "line_mw": ("line_mw",),
        "storage_mwh": ("storage_mwh",),
    }
    for key, columns in grids.items():
        grid = values(getattr(storage, key))
        lowest, highest = grid[0], grid[-1]
        if lowest == highest:
            continue
        at_top = pl.col("at_grid_edge") & pl.any_horizontal(pl.col(columns) == highest)
        if key == "line_mw":
            at_top &= pl.col("beyond_line_mwh") > 0
        doubt(
            at_top, f"choose the largest value in storage.{key}, and a larger one might pay better", "Extend it upwards"
        )
        if lowest > 0:
            at_bottom = pl.any_horizontal(pl.col(columns) == lowest)
            doubt(
                at_bottom,
                f"choose the smallest value in storage.{key}, and a smaller one might pay better",
                "Start it at 0",
            )
    doubt(
        (pl.col("follower_outcome") == "unique") & ~pl.col("stable"),
        "are only local: a follower would gain by a larger move, as its regret shows",
        "Use `search: exhaustive`",
    )
