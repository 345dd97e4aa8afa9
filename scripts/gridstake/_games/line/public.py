"""`gridstake.payoffs` and `gridstake.equilibria`. They check their arguments as a study's keys are checked."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from pydantic import ValidationError

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, counted, listing, warn
from gridstake._core.sections import values
from gridstake._core.slips import slips
from gridstake._core.study_file import explain
from gridstake._games.line.choice import equilibria as choice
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
    series = _hourly(leader_output=leader_output, follower_output=follower_output, demand_mw=demand_mw)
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
    payoffs: Any,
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

    `payoffs` is a polars, pandas or Arrow table with every pair of its capacities in every realisation. The other
    arguments are the study keys of the same names, and None leaves one at its default.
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
    for slip in slips(line, "", line.price_per_mwh):
        warn(slip.replace("scenarios[0].", ""))
    return solve(_checked(payoffs), line.money(None)).drop("scenario")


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
    regime = choice.Regime("", "", list(parts), lambda number: as_table([parts[number].to_arrow()], *grids))
    return choice.equilibria([regime], money, np.union1d(*grids).tolist()).drop(*_REGIME, "case_id")


def _checked(payoffs: object) -> pl.DataFrame:
    """Sound energies for each realisation, in the table's own types."""
    cure = "Pass what gridstake.payoffs returns."
    try:
        if type(payoffs).__module__.partition(".")[0] == "pandas" and hasattr(payoffs, "columns"):
            payoffs = pl.from_pandas(payoffs)
        elif not isinstance(payoffs, pl.DataFrame | pl.LazyFrame) and hasattr(payoffs, "__arrow_c_stream__"):
            payoffs = pl.DataFrame(payoffs)
        if not isinstance(payoffs, pl.DataFrame | pl.LazyFrame):
            raise GridstakeError(
                f"payoffs must be a polars, pandas or Arrow table; found {type(payoffs).__name__}. {cure}"
            )
        rows = payoffs.lazy().collect()
    except (pl.exceptions.PolarsError, OSError, TypeError, ValueError) as error:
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
    sides = [rows[name].n_unique() for name in _CELL]
    if missing_cells := math.prod(sides) - rows.height:
        raise GridstakeError(
            f"payoffs lacks {counted(missing_cells, 'row')} of its grid of {sides[1]:,} by {sides[2]:,} capacities. "
            "A missing cell could be the equilibrium, so keep every pair of capacities in every realisation."
        )
    return rows


def _hourly(**given: Any) -> Sequence[Floats]:
    """Each series by realisation and hour."""
    indexed = {name: each.index for name, each in given.items() if hasattr(getattr(each, "index", None), "equals")}
    try:
        arrays = {name: _numbers(each) for name, each in given.items()}
    except (TypeError, ValueError, OverflowError) as error:
        raise GridstakeError(f"The two outputs and demand_mw must be numbers of matching shapes: {error}") from error
    wide = any(each.ndim == 2 and each.shape[1] > 1 for each in arrays.values())
    for name, each in arrays.items():
        is_table = hasattr(given[name], "columns") and each.ndim == 2
        # One column is one series; or, beside rows of hours, a number for each realisation.
        if each.shape[1:] == (1,) and (is_table or not wide):
            arrays[name] = each[:, 0]
        elif is_table and len(each) > each.shape[1]:
            raise GridstakeError(
                f"{name} is a table of {len(each):,} rows and {each.shape[1]} columns. Give one column; or, for "
                "several realisations, an array with a row for each."
            )
    for (name, index), (other, its) in itertools.pairwise(indexed.items()):
        if arrays[name].ndim == arrays[other].ndim and not index.equals(its):
            raise GridstakeError(
                f"{name} and {other} have different indexes, so their hours may not match. Join them in one table "
                "first, or pass plain arrays."
            )
    try:
        return np.broadcast_arrays(*map(np.atleast_2d, arrays.values()))
    except ValueError as error:
        raise GridstakeError(f"The two outputs and demand_mw must be numbers of matching shapes: {error}") from error


def _numbers(series: ArrayLike) -> Floats:
    given = np.ma.filled(series.astype(float), np.nan) if np.ma.isMaskedArray(series) else np.asarray(series)
    if given.dtype.kind not in "biufO":
        raise TypeError(f"found {given.dtype.name}.")
    return np.array(given, float)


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
