"""`gridstake.payoffs` and `gridstake.equilibria`. They check their arguments as a study's keys are checked."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from pydantic import ValidationError

from gridstake._core.errors import GridstakeError, listing
from gridstake._core.sections import values
from gridstake._core.study_file import explain
from gridstake._games.line.arrays import solve, tabulate
from gridstake._games.line.study import Line
from gridstake._games.line.tables import PAYOFFS
from gridstake._sampling.pair import SitePair

_Swept = ArrayLike | dict[str, float]
_MAX_CELLS = 200_000_000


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
    line = _line(capacity_mw=_plain(capacity_mw), access_rules=[access_rule])
    grid = values(line.capacity_mw)
    try:
        series = np.broadcast_arrays(
            *(np.array(a, float, ndmin=2) for a in (leader_output, follower_output, demand_mw))
        )
    except (TypeError, ValueError) as error:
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
    futures = (SitePair(*map(np.ascontiguousarray, hours)) for hours in zip(*series, strict=True))
    return tabulate(futures, grid, access_rule)


def equilibria(
    payoffs: pl.DataFrame,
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
    columns = [name for name in PAYOFFS.names if name not in ("sampler", "access_rule")]
    if missing := [name for name in columns if name not in payoffs.columns]:
        raise GridstakeError(f"payoffs lacks {listing(missing)}. Pass what gridstake.payoffs returns.")
    if payoffs.is_empty() or payoffs.select(columns[:3]).is_duplicated().any():
        raise GridstakeError("payoffs must have each cell once. Filter it to one sampler and one access rule.")
    scenario = {"leader_cost": _plain(leader_cost), "follower_cost": _plain(follower_cost), "fee": _plain(fee)}
    terms = {
        "price_per_mwh": price_per_mwh,
        "line_cost": line_cost,
        "horizon_years": horizon_years,
        "discount_rate": discount_rate,
    }
    line = _line(scenarios=[{"name": "cases", **scenario}], **{k: v for k, v in terms.items() if v is not None})
    return solve(payoffs.select(columns), line).drop("scenario")


def _plain(swept: _Swept) -> Any:
    return swept if isinstance(swept, dict) else np.asarray(swept).tolist()


def _line(**keys: Any) -> Line:
    try:
        return Line(**keys)
    except ValidationError as error:
        place, problem = explain(error)
        names = [key for key in place if isinstance(key, str) and key != "scenarios"]
        raise GridstakeError(": ".join(filter(None, [".".join(names), problem]))) from error
