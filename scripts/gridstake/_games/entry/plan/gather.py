"""All the equilibria of a study together: their bands, the plan, and any reason to doubt them."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import polars as pl

from gridstake._core.errors import counted, listing, warn
from gridstake._core.sections import values
from gridstake._core.store.database import Database
from gridstake._core.table import Table
from gridstake._games.entry import tables
from gridstake._games.entry.money import Money
from gridstake._games.entry.plan.stored import stored
from gridstake._games.entry.study import ONE_OWNER, Case, Entry

_SQL = Path(__file__).with_name("sql")
_TIE_MWH = 0.001


def gathered(
    database: Database, money: Money, equilibria: pl.DataFrame, lines: pl.DataFrame
) -> list[tuple[Table, pl.DataFrame]]:
    """The result tables, from the rows of every job."""
    entry, single = money.entry, pl.col("realisation") != tables.POOLED
    # A sampler's lowest number is that of its pooled realisation, or of its only one.
    pooled = pl.col("realisation") == pl.col("realisation").min().over("sampler")
    made = {
        tables.EQUILIBRIA: equilibria.filter(single),
        tables.LINES: lines.filter(single),
        tables.PLAN_EQUILIBRIA: equilibria.filter(pooled).drop("realisation"),
        tables.PLAN_LINES: lines.filter(pooled).drop("realisation"),
    }
    for table, rows in made.items():
        database.load(table.name, rows)
    orders = {"rules": entry.all_rules, "upgrades": entry.upgrade_names}
    made[tables.BANDS] = database.query(_SQL / "bands.sql", upgrades=entry.upgrade_names)
    made[tables.PLAN] = database.query(_SQL / "plan.sql", tie=money.level * _TIE_MWH, level=money.level, **orders)
    if entry.upgrades:
        costs = [float(money.network_cost(Case(name, None, 0))) for name in entry.upgrade_names]
        made[tables.UPGRADES] = database.query(_SQL / "upgrades.sql", costs=costs, **orders)
    for doubt in chain(unsettled(entry, lines, "entry_lines or entry_plan_lines"), _edges(entry, made[tables.PLAN])):
        warn(doubt)
    return [(table, stored(entry, rows)) for table, rows in made.items()]


def unsettled(entry: Entry, lines: pl.DataFrame, table: str) -> Iterator[str]:
    if (rows := lines.filter(~pl.col("settled"))).height:
        yield (
            f"entry: {rows.height:,} of {counted(lines.height, 'case')} did not settle to within a max_regret of "
            f"{entry.currency}{entry.max_regret:g} a year, under {listing(rows['rule'].unique(maintain_order=True))}. "
            f"The column `settled` of {table} marks them; do not rely on their sizes."
        )


def _edges(entry: Entry, picks: pl.DataFrame) -> Iterator[str]:
    line_mw, fee = entry.line_sizes, values(entry.fee)
    if line_mw[1:] and picks.filter(pl.max_horizontal("owner_line_mw", "best_line_mw") == line_mw[-1]).height:
        cure = "Extend it upwards" if entry.line_cost_per_mw_year else "Set entry.line_cost_per_mw_year, which is 0"
        yield f"entry: a chosen line is the largest in entry.line_mw, and a larger may be better. {cure}."
    if (
        line_mw[1:]
        and line_mw[0]
        and picks.filter(pl.min_horizontal("owner_line_mw", "best_line_mw") == line_mw[0]).height
    ):
        yield "entry: a chosen line is the smallest in entry.line_mw, and a smaller may be better. Start it at 0."
    if fee[1:] and picks.filter(pl.col("rule") != ONE_OWNER, best_fee=fee[-1]).height:
        yield "entry: the fee that is best for everyone is the highest in entry.fee. Extend it upwards."
