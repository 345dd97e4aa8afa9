"""The line game in memory, by the same kernel and SQL as the workflow."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from gridstake.line._equilibria import contenders, equilibria
from gridstake.line._payoffs import Rows, batches
from gridstake.line._terms import set_terms
from gridstake.sampling._futures import Future
from gridstake.study._line import Money
from gridstake.tables._database import Database
from gridstake.tables._line import EQUILIBRIA, PAYOFFS

_VARIANT = ("sampler", "access_rule")


def tabulate(futures: Iterable[Future], capacity_mw: Sequence[float], access_rule: str = "pro_rata") -> pl.DataFrame:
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
