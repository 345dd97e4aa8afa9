"""The operator's best plan: the better of its best with a lease on offer, and its best with none."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridstake._core.arrays import Integers
from gridstake._core.compute.solver import checked_bound
from gridstake._core.errors import GridstakeError, warn
from gridstake._games.leasing.bounds import ROUNDING
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import FIRST_BUILD, LEASE, NOTHING, RENT, Options, with_rent
from gridstake._games.leasing.programme import GameProgramme
from gridstake._games.leasing.study import Solver

_RENTS_TRIED = 7
_LEAST_PROFIT = 1e-3
"""A gap is a share of the profit, or of this share of the stakes where the profit is nearer to 0."""
_SOLVER_ERROR = 1e-6
"""The share of the stakes by which the solver's tolerances can move a bound."""


@dataclass(frozen=True)
class Solution:
    plan: Plan
    tariffs_only: Plan
    """The best plan with no lease on offer."""
    profit: float
    bound: float
    """No plan earns more."""
    gap: float
    proven: bool


def solve(market: Market, settings: Solver) -> Solution:
    """The operator's best plan among those that users follow willingly. Ties go the operator's way."""
    deadline, gap = time.monotonic() + settings.time_limit_seconds, settings.gap
    halfway = deadline - settings.time_limit_seconds / 2
    alone, bound_alone = search(market, False, _first_guesses(market, False), gap, halfway)
    if alone is None:
        raise _no_plan(market, impossible=bound_alone == -np.inf)
    profit_alone = market.profit(alone)
    plan, bound = search(market, True, [*_first_guesses(market, True), alone.choices], gap, deadline, profit_alone)
    if plan is None or market.profit(plan) < profit_alone - ROUNDING * market.stakes.sum():
        plan = alone

    profit, bound = market.profit(plan), max(bound, bound_alone)
    left = gap_between(market, profit, bound)
    if left > gap:
        warn(
            f"leasing: the search stopped at its time limit, so the plan is unproven: another might earn up to "
            f"{bound - profit:,.0f} a year more (a gap of {100 * left:.3g}%). Raise `solver.time_limit_seconds`."
        )
    if gap_between(market, profit_alone, bound_alone) > gap:
        warn(
            f"leasing: `tariffs_only` is unproven, so leasing may be credited with up to "
            f"{bound_alone - profit_alone:,.0f} a year too much. Raise `solver.time_limit_seconds`."
        )
    return Solution(plan, alone, profit, bound, left, proven=left <= gap)


def search(
    market: Market, offered: bool, guesses: Sequence[Integers], gap: float, deadline: float, to_beat: float = -np.inf
) -> tuple[Plan | None, float]:
    """The best plan found by the deadline, and a bound on profit. It stops once `to_beat` is out of reach.

    Each set of choices that the programme proposes adds a plane, until the best plan's true profit meets the bound.
    """
    plans = [plan for choices in guesses if (plan := market.priced(choices, offered))]
    best = max(plans, key=market.profit, default=None)
    if not market.planes:
        market.operate(market.options.everyone(NOTHING))
    programme, bound = GameProgramme(market, offered), _plain_bound(market, market.options.open(offered))
    met, best_excluded, tolerance = set(), -np.inf, _SOLVER_ERROR * market.stakes.sum()
    while True:
        profit = market.profit(best) if best else -np.inf
        bound = checked_bound(bound, profit, tolerance)
        settled = (
            bound == -np.inf or bound < to_beat - tolerance or (best and gap_between(market, profit, bound) <= gap)
        )
        if settled or (seconds := deadline - time.monotonic()) <= 0:
            return best, bound
        choices, limit, finished = programme.search(best, seconds, gap / 2)
        bound = min(bound, max(limit, best_excluded))
        deadline = deadline if finished else -np.inf
        if choices is None:
            continue
        plan = market.priced(choices, offered)
        if plan and market.profit(plan) > profit:
            best = plan
        # The solver's tolerances can pass choices that no tariffs bring about, or overvalue ones already priced.
        if plan is None or tuple(choices) in met:
            programme.exclude(choices)
            best_excluded = max(best_excluded, market.profit(plan) if plan else -np.inf)
        met.add(tuple(choices))


def gap_between(market: Market, profit: float, bound: float) -> float:
    return float((bound - profit) / max(abs(profit), _LEAST_PROFIT * market.stakes.sum()))


def _first_guesses(market: Market, offered: bool) -> list[Integers]:
    """Choices to start from. They hold all-lease and all-build, so that even a search cut short does no worse."""
    options, bounds = market.options.open(offered), market.bounds
    guesses = [options.everyone(option) for option in range(len(market.shares))]
    # The tariffs that would bring in most if nobody built, and if everybody did.
    dearest = [bounds.highest(-options.receipts[:, option].sum(axis=0)) for option in (NOTHING, -1)]
    for tariffs in (*dearest, bounds.lower):
        rents = np.nanquantile(options.switching_rents(tariffs), np.linspace(0, 1, _RENTS_TRIED))
        for rent in np.clip(rents, bounds.lower[RENT], bounds.upper[RENT]):
            guesses.append(options.outcomes(with_rent(tariffs, rent)).argmax(axis=1))
    return list(np.unique(guesses, axis=0))


def _plain_bound(market: Market, options: Options) -> float:
    """A bound that needs no search: the highest bills, the most useful choices, and no gain left to any user."""
    bills = -options.receipts[:, NOTHING].sum(axis=0)
    cost = np.where(options.allowed, market.plant_cost + options.own_cost, np.inf)
    surplus = min(level + (slopes - cost).max(axis=1).sum() for level, slopes in market.planes.values())
    return float(bills @ market.bounds.highest(bills) + surplus)


def _no_plan(market: Market, *, impossible: bool) -> GridstakeError:
    """A lease covers a whole site, so a cap that cannot be met without leases cannot be met with them."""
    if not impossible:
        return GridstakeError(
            "leasing.solver: no plan within `max_total_kw` was found in the time. Raise `time_limit_seconds`."
        )
    smaller = "add smaller" if market.shares[FIRST_BUILD] < 1 else "allow part of a site with"
    return GridstakeError(
        f"leasing.sites.max_total_kw: no tariffs within the bounds keep PV to {market.terms.sites.max_total_kw:,g} kW. "
        f"The eligible sites hold {market.options.capacity_kw[:, LEASE].sum():,.1f} kW, and users would build more "
        f"than the cap even at the lowest tariffs. Raise the cap, lower the tariffs' `min`, or {smaller} "
        "`build_shares`."
    )
