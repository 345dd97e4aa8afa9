"""`gridstake.payoffs` and `gridstake.equilibria`. They check their arguments as a study's keys are checked."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from pydantic import ValidationError

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, listing
from gridstake._core.sections import values
from gridstake._core.store.database import Database
from gridstake._core.study_file import explain
from gridstake._games.line.equilibria import Regime, Solver
from gridstake._games.line.hours import Hours
from gridstake._games.line.stored import Rows, as_table
from gridstake._games.line.study import Line, Money
from gridstake._games.line.tables import PAYOFFS
from gridstake._sampling.pair import SitePair

_Swept = ArrayLike | dict[str, float]
_MAX_CELLS = 200_000_000
_REGIME = ("sampler", "access_rule")
_CELL = ["realisation", "leader_mw", "follower_mw"]


def payoffs(
    leader_output: ArrayLike,
    follower_output: ArrayLike,
    demand_mw: ArrayLike,
    capacity_mw: _Swept,
    *,
    access_rule: str = "pro_rata",
) -> pl.DataFrame:
    """Yearly energy generated and curtailed at every pair of capacities.

    Outputs are per MW of capacity, from 0 to 1. The three series are hourly, with one row for each
    realisation if there are several; they broadcast, so a single number is a fixed limit.
    """
    line = _line(capacity_mw=_plain("capacity_mw", capacity_mw), access_rules=[access_rule])
    grid = values(line.capacity_mw)
    try:
        series = np.broadcast_arrays(*map(_numbers, (leader_output, follower_output, demand_mw)))
    except (TypeError, ValueError, OverflowError) as error:
        raise GridstakeError(f"The two outputs and demand_mw must be numbers of matching shapes: {error}") from error
    if series[0].ndim > 2 or not series[0].size:
        raise GridstakeError(f"The series have shape {series[0].shape}. Give (hours,) or (realisations, hours).")
    for name, given, most in zip(("leader_output", "follower_output", "demand_mw"), series, (1, 1, 1e12), strict=True):
        if (bad := np.argwhere(~((given >= 0) & (given <= most)))).size:
            raise GridstakeError(
                f"{name} is {given[tuple(bad[0])]} in hour {bad[0][1]}. Give outputs from 0 to 1 and demands of 0 or "
                "more, and remove missing hours."
            )
    if len(series[0]) * len(grid) ** 2 > _MAX_CELLS:
        raise GridstakeError(f"That is over {_MAX_CELLS:,} rows. Use a coarser grid, or run it as a study.")
    realisations = (SitePair(*map(np.ascontiguousarray, hours)) for hours in zip(*series, strict=True))
    return tabulate(realisations, grid, access_rule)


def equilibria(
    payoffs: pl.DataFrame | pl.LazyFrame,
    *,
    leader_cost: _Swept,
    follower_cost: _Swept,
    fee: _Swept,
    price_per_mwh: float | None = None,
    line_cost: float | None = None,
    horizon_years: float | None = None,
    discount_rate: float | None = None,
) -> pl.DataFrame:
    """The Stackelberg equilibrium of each realisation in `payoffs`, for each combination of costs and fee.

    The arguments are the study keys of the same names, and None leaves one at its default.
    """
    swept = {"leader_cost": leader_cost, "follower_cost": follower_cost, "fee": fee}
    scenario = {key: _plain(key, given) for key, given in swept.items()}
    terms = {
        "price_per_mwh": price_per_mwh,
        "line_cost": line_cost,
        "horizon_years": horizon_years,
        "discount_rate": discount_rate,
    }
    line = _line(scenarios=[{"name": "cases", **scenario}], **{k: v for k, v in terms.items() if v is not None})
    rows = _checked(payoffs)
    if math.prod(rows[name].n_unique() for name in _CELL) == rows.height:
        return solve(rows, line).drop("scenario")
    return pl.concat(_solve_part(part, line) for part in rows.sort(_CELL).partition_by("realisation")).drop("scenario")


def tabulate(
    realisations: Iterable[Hours], capacity_mw: Sequence[float], access_rule: str = "pro_rata"
) -> pl.DataFrame:
    """Rows of the payoff table, less its sampler and rule. Capacities must rise."""
    from gridstake._games.line.payoffs import batches  # Only this needs numba.

    grid = np.array(capacity_mw, dtype=float)
    rows = Rows("", access_rule, grid, grid)
    tables = (table for batch in batches(access_rule, realisations, grid, grid) for table in batch)
    found = pl.concat(pl.DataFrame(rows.of(number, table).drop(_REGIME)) for number, table in enumerate(tables))
    return found.select(name for name in PAYOFFS.names if name in found.columns)


def solve(payoffs: pl.DataFrame, money: Money) -> pl.DataFrame:
    """Rows of the equilibria table for what `tabulate` returns, less its sampler and rule."""
    grids = [payoffs[name].unique().sort().to_numpy() for name in _CELL[1:]]
    parts = {number: rows for (number,), rows in payoffs.sort(_CELL).group_by("realisation", maintain_order=True)}
    regime = Regime("", "", list(parts), lambda number: as_table([parts[number].to_arrow()], *grids))
    with Database() as database:
        return Solver(database, money, np.union1d(*grids).tolist()).equilibria([regime]).drop(*_REGIME, "case_id")


def _solve_part(rows: pl.DataFrame, money: Money) -> pl.DataFrame:
    """Solve one realisation whose grid lacks some cells, as when a caller has filtered out those over a limit.

    Each missing cell gets the energies of a neighbour in its row. If the follower picks such a copy, it has picked
    the neighbour.
    """
    grid = rows.select(pl.col("leader_mw").unique()).join(rows.select(pl.col("follower_mw").unique()), how="cross")
    cell = grid.columns
    whole = grid.join(rows.with_columns(copied_mw="follower_mw"), on=cell, how="left").sort(cell)
    whole = whole.with_columns(pl.exclude(cell).forward_fill().backward_fill().over("leader_mw"))
    found = solve(whole.select(rows.columns), money)
    picked = found.join(whole.select(*cell, "copied_mw"), on=cell, how="left", maintain_order="left")
    return found.with_columns(follower_mw=picked["copied_mw"])


def _checked(payoffs: object) -> pl.DataFrame:
    """Sound energies for each realisation, in the table's own types."""
    cure = "Pass what gridstake.payoffs returns."
    if not isinstance(payoffs, pl.DataFrame | pl.LazyFrame):
        raise GridstakeError(f"payoffs must be a polars frame; found {type(payoffs).__name__}. {cure}")
    try:
        rows = payoffs.lazy().collect()
    except (pl.exceptions.PolarsError, OSError) as error:
        raise GridstakeError(f"payoffs cannot be collected: {error}") from error
    priced = any(column.optional and column.name in rows.columns for column in PAYOFFS.columns)
    names = [c.name for c in PAYOFFS.columns if c.name not in _REGIME and (priced or not c.optional)]
    if missing := [name for name in names if name not in rows.columns]:
        raise GridstakeError(f"payoffs lacks {listing(missing)}. {cure}")
    for column in rows[names]:
        if not column.dtype.is_numeric():
            raise GridstakeError(f"payoffs: {column.name} holds {column.dtype}, not numbers. {cure}")
        numbers = column.cast(pl.Float64).to_numpy()
        sound = (numbers >= 0) & (numbers < 1e30)
        if column.name == "realisation":
            sound &= (numbers < 2**31) & (numbers == np.floor(numbers))
        if (bad := np.flatnonzero(~sound)).size:
            kind = "a whole number" if column.name == "realisation" else "a finite number"
            raise GridstakeError(
                f"payoffs: {column.name} is {column[int(bad[0])]} in row {bad[0]}. It must be {kind}, of 0 or more."
            )
    rows = rows.select(pl.col("realisation").cast(pl.Int32), pl.col(names[1:]).cast(pl.Float64))
    if rows.is_empty() or rows[_CELL].is_duplicated().any():
        raise GridstakeError("payoffs must have each cell once. Filter it to one sampler and one access rule.")
    return rows


def _numbers(series: ArrayLike) -> Floats:
    given = np.ma.filled(series.astype(float), np.nan) if np.ma.isMaskedArray(series) else np.asarray(series)
    if given.dtype.kind not in "biufO":
        raise TypeError(f"found {given.dtype.name}.")
    return np.array(given, float, ndmin=2)


def _plain(key: str, swept: _Swept) -> Any:
    try:
        return swept if isinstance(swept, dict) else np.asarray(swept).tolist()
    except ValueError as error:
        raise GridstakeError(f"{key}: give a number, a flat list of numbers, or min, max and step.") from error


def _line(**keys: Any) -> Line:
    try:
        return Line(**keys)
    except ValidationError as error:
        place, problem = explain(error)
        names = [key for key in place if isinstance(key, str) and key != "scenarios"]
        raise GridstakeError(": ".join(filter(None, [".".join(names), problem]))) from error
