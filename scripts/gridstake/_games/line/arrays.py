"""The line game in memory, by the same kernel and SQL as the workflow."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from gridstake._core.database import Database
from gridstake._games.line.equilibria import contenders, equilibria
from gridstake._games.line.payoffs import Rows, batches
from gridstake._games.line.study import Money
from gridstake._games.line.tables import EQUILIBRIA, PAYOFFS
from gridstake._games.line.terms import set_terms
from gridstake._sampling.pair import SitePair

_VARIANT = ("sampler", "access_rule")


def tabulate(futures: Iterable[SitePair], capacity_mw: Sequence[float], access_rule: str = "pro_rata") -> pl.DataFrame:
    """Rows of the payoff table, less its sampler and rule. Capacities must rise."""
    grid = np.array(capacity_mw, dtype=float)
    rows = Rows("", access_rule, grid, grid)
    tables = (energies for batch in batches(access_rule, futures, grid, grid) for energies in batch)
    columns = [name for name in PAYOFFS.names if name not in _VARIANT]
    return pl.concat(pl.DataFrame(rows.of(number, energies).select(columns)) for number, energies in enumerate(tables))


def solve(payoffs: pl.DataFrame, money: Money) -> pl.DataFrame:
    """Rows of the equilibria table for what `tabulate` returns, less its sampler and rule."""
    grid = pl.concat([payoffs["leader_mw"], payoffs["follower_mw"]]).unique().sort().to_list()
    numbers = payoffs["realisation"].unique().sort()
    with Database() as database:
        set_terms(database, money, grid)
        database.load("stored_payoffs", payoffs)
        found = contenders(database, "", "", range(numbers[0], numbers[-1] + 1), len(grid))
        database.load("contenders", pl.concat(found))
        return equilibria(database, grid[0]).select(name for name in EQUILIBRIA.names if name not in _VARIANT)
