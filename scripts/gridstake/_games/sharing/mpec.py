"""Stage 1 as the linearised MPEC of Xu et al., for HiGHS. It shares no arithmetic with the scan, so checks it.

The consumers' problem is replaced by its optimality conditions, each complementarity by a binary, and the product
of price and quantity by strong duality. A cap on the premium acts as a cap on each consumer's willingness to pay.
"""

import warnings
from dataclasses import replace
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import polars as pl

from gridstake._core.errors import GridstakeError, warn
from gridstake._games.sharing.model import Model
from gridstake._games.sharing.scan import best, gains, revenue_curve
from gridstake._games.sharing.study import Mpec
from gridstake._games.sharing.tables import MPEC

_AGREEMENT = 1e-5


class UnsolvedError(GridstakeError):
    pass


class Solution(NamedTuple):
    panels: int
    profit: float
    binaries: int


def solve_mpec(game: Model, time_limit_seconds: float) -> Solution:
    # HiGHS's tolerances are absolute, so prices are in units of a typical one, and power in units of a consumer's peak.
    willing = game.highest_price(game.consumers["weight"])
    unit_price = float(np.mean([np.abs(each).mean() for each in (willing, game.retail, game.export_rate)])) or 1
    unit_kw = float(game.consumers["p_kw"].to_numpy().mean())
    willing, retail, export_rate = (each / unit_price for each in (willing, game.retail, game.export_rate))
    demand, own, panel = (each / unit_kw for each in (game.load_kw(game.consumers), game.own_kw, game.panel_kw))
    panel_cost = game.panels.daily_cost(game.panels.cost_per_w) / (unit_price * unit_kw)
    hours, shape = len(demand), demand.shape
    lowest, highest = willing.min(axis=1, keepdims=True), willing.max(axis=1, keepdims=True)

    panels = cp.Variable(integer=True, bounds=[0, game.most_panels])
    price = cp.Variable((hours, 1), bounds=[lowest, highest])
    exported, curtailed, imported = (cp.Variable(hours, nonneg=True) for _ in range(3))
    has_surplus = cp.Variable(hours, boolean=True)
    shared, from_grid, shared_dual, grid_dual = (cp.Variable(shape, nonneg=True) for _ in range(4))
    shuns_coalition, shuns_grid = (cp.Variable(shape, boolean=True) for _ in range(2))
    marginal_cost = cp.Variable(shape)

    surplus = cp.sum(shared, axis=1) + exported + curtailed
    coalition = [
        surplus - imported == panels * panel - own,
        surplus <= cp.multiply(np.maximum(game.most_panels * panel - own, 0), has_surplus),
        imported <= cp.multiply(own, 1 - has_surplus),
    ]
    consumers = [
        shared + from_grid == demand,
        marginal_cost + shared_dual == price @ np.ones((1, shape[1])),
        marginal_cost + grid_dual == willing,
        shared <= cp.multiply(demand, 1 - shuns_coalition),
        shared_dual <= cp.multiply(highest - willing, shuns_coalition),
        from_grid <= cp.multiply(demand, 1 - shuns_grid),
        grid_dual <= cp.multiply(willing - lowest, shuns_grid),
    ]
    if shape[1] > 1:
        # These cut off no optimum, and spare HiGHS most of its search. A consumer buys only once a keener one is
        # sated, and the price is the willingness to pay of the last who buys.
        buys = 1 - shuns_coalition[:, 1:]
        steps = cp.multiply(-np.diff(willing, axis=1), buys)
        consumers += [
            shuns_grid <= 1 - shuns_coalition,
            buys <= shuns_grid[:, :-1],
            price[:, 0] == highest[:, 0] - cp.sum(steps, axis=1),
        ]
    paid = cp.sum(cp.multiply(demand, marginal_cost) - cp.multiply(willing, from_grid), axis=1)
    sales = (1 - game.market.fee) * paid - game.market.network_charge_per_kwh / unit_price * cp.sum(shared, axis=1)
    revenue = sales + cp.multiply(export_rate, exported) - cp.multiply(retail, imported)
    profit = game.probability @ revenue - panel_cost * panels
    problem = cp.Problem(cp.Maximize(profit), coalition + consumers)

    binaries = hours + 2 * demand.size
    try:
        with warnings.catch_warnings(action="ignore"):
            problem.solve(cp.HIGHS, time_limit=time_limit_seconds, mip_rel_gap=1e-9, mip_abs_gap=1e-9, threads=1)
        status = problem.status
    except cp.SolverError:
        status = cp.SOLVER_ERROR
    if status != cp.OPTIMAL:
        cause = f"reached its limit of {time_limit_seconds:g} s" if status == cp.USER_LIMIT else f"failed ({status})"
        raise UnsolvedError(
            f"sharing.mpec: HiGHS {cause} on an MPEC of {binaries:,} binaries. Use fewer scenarios, or raise "
            "`time_limit_seconds`."
        )
    return Solution(round(float(panels.value)), float(problem.value) * unit_price * unit_kw, binaries)


def compare(game: Model, mpec: Mpec, *, decides: bool) -> pl.DataFrame:
    """The rows of `sharing_mpec`: on all scenarios if the MPEC `decides` the size, and else on the sunniest."""
    nothing = pl.DataFrame(schema=dict.fromkeys(MPEC.names, pl.Int32))
    if not decides:
        if not mpec.check_scenarios:
            return nothing
        # On a dull day no panel pays and nothing is traded, which would check little.
        sun = game.hours.group_by("scenario").agg(pl.sum("pv_factor").round(9))
        sunniest = sun.sort("pv_factor", "scenario", descending=[True, False]).head(mpec.check_scenarios)
        hours = game.hours.filter(pl.col("scenario").is_in(sunniest["scenario"].implode()))
        probability = pl.col("probability")
        whole = probability.filter(pl.col("scenario").is_first_distinct()).sum()
        game = replace(game, hours=hours.with_columns(probability / whole))
    try:
        solution = solve_mpec(game, mpec.time_limit_seconds)
    except UnsolvedError as error:
        if decides:
            raise UnsolvedError(f"{error} `method: scan` needs no solver.") from error
        warn(f"{error} The scan's results stand, but were not checked.")
        return nothing
    revenue = revenue_curve(game, sharing=True)
    gain = gains(revenue, game.panels.daily_cost(game.panels.cost_per_w))
    count = best(gain)
    profit = revenue[0] + gain[count]
    if max(abs(solution.profit - profit), gain[count] - gain[solution.panels]) > _AGREEMENT * np.abs(revenue).max():
        raise GridstakeError(
            f"sharing.mpec: the MPEC makes {solution.profit:,.4f} a day from {solution.panels:,} panels, but the scan "
            f"makes {profit:,.4f} from {count:,}. One of them is wrong, so neither is used. Check for a price or load "
            "that is far from all the others."
        )
    row = (game.hours["scenario"].n_unique(), solution.binaries, solution.panels, count, solution.profit, profit)
    return pl.DataFrame([row], MPEC.names, orient="row")
