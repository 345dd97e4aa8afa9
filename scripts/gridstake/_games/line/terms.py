"""Sets a database up for the line game: its cases, and what profit and a tie mean."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from gridstake._core.database import Database
from gridstake._core.sections import cases
from gridstake._games.line.study import Money

SQL = Path(__file__).with_name("sql")


def set_terms(database: Database, money: Money, capacity_mw: Sequence[float]) -> None:
    table = pl.DataFrame(cases(money.scenarios)).with_row_index("case_id").cast({"case_id": pl.Int32})
    database.load("all_cases", table)
    database.load("cases", table)
    database.run(
        SQL / "terms.sql",
        lifetime_price=money.lifetime_price,
        line_cost=money.line_cost,
        flat_share=money.flat_share,
        top_mw=capacity_mw[-1],
        least_step_mw=min((b - a for a, b in itertools.pairwise(capacity_mw)), default=1.0),
    )
