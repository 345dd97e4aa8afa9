"""The Stackelberg game as one mixed-integer programme.

The operator's profit multiplies tariffs by choices. But payments are transfers, so it is also the total
surplus less the users' outcomes, and each user's outcome is the largest of a few linear functions of the
tariffs. The hours enter as planes from `_dispatch` (Benders cuts), added until the best plan's profit meets
the solver's bound, so the programme's size depends on the users alone.
"""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError, warn
from gridstake._core.solver import Rows, add_rows, maximising, search
from gridstake._games.leasing.bounds import best_tariffs
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import FIRST_BUILD, LEASE, NOTHING, RENT, chosen, with_rent
from gridstake._games.leasing.study import Solver

_RENTS_TRIED = 7


@dataclass(frozen=True)
class Solution:
    plan: Plan
    profit: float
    bound: float
    """No plan earns more."""
    gap: float
    proven: bool


class _Programme:
    """Its columns are a binary for each allowed option, the tariffs, each user's gain, and the value of the hours."""

    def __init__(self, market: Market, gap: float) -> None:
        self._market, options, bounds = market, market.options, market.bounds
        self._allowed, self._gap, self._planes_added = options.allowed, gap, 0
        users, tariffs = len(options.allowed), len(bounds.lower)
        user, _ = np.nonzero(options.allowed)
        self._count = count = len(user)
        self._widths = {"taken": count, "tariffs": tariffs, "gains": users, "hours": 1}
        owner = sparse.eye_array(users, format="csr")[user]

        own_cost = options.annuity + options.om
        worth = options.receipts - options.receipts[:, [NOTHING]]
        self._objective = np.concatenate(
            [
                -(own_cost + market.plant_cost)[options.allowed],
                -options.receipts[:, NOTHING].sum(axis=0),
                -np.ones(users),
                [1],
            ]
        )
        # A user's gain is at least that of any option. It exceeds an option's only if a rival is taken,
        # and then by no more than that rival's greatest lead at any allowed tariffs.
        leads = sparse.block_diag(
            [self._leads(worth[each, allowed], own_cost[each, allowed]) for each, allowed in enumerate(options.allowed)]
        )
        worth, own_cost = worth[options.allowed], own_cost[options.allowed]
        rows: list[Rows] = [
            (self._rows(taken=owner.T), 1, 1),
            (self._rows(tariffs=bounds.load_shares[None]), -np.inf, bounds.max_mean),
            (self._rows(gains=owner, tariffs=-worth), -own_cost, np.inf),
            (self._rows(gains=owner, tariffs=-worth, taken=-leads), -np.inf, -own_cost),
        ]
        if (cap := market.terms.sites.max_total_kw) is not None:
            rows.append((self._rows(taken=options.capacity_kw[options.allowed][None]), -np.inf, cap))
        lower = np.concatenate([np.zeros(count), bounds.lower, np.zeros(users), [-np.inf]])
        upper = np.concatenate([np.ones(count), bounds.upper, np.full(users + 1, np.inf)])
        self._solver = maximising(self._objective, lower, upper, rows, integers=count)

    def _leads(self, worth: Floats, cost: Floats) -> Floats:
        """For one user, the most by which each option (a column) can beat each other (a row)."""
        highest = self._market.bounds.highest
        return np.array([[(rival - own) @ highest(rival - own) for rival in worth] for own in worth]) - (
            cost - cost[:, None]
        )

    def _rows(self, **blocks: Any) -> Any:
        height = next(iter(blocks.values())).shape[0]
        return sparse.hstack([sparse.csr_array(blocks.get(name, (height, n))) for name, n in self._widths.items()])

    def exclude(self, choices: Integers) -> None:
        taken = self._market.options.indicators(choices)[self._allowed]
        add_rows(self._solver, (self._rows(taken=taken[None]), -np.inf, len(choices) - 1))

    def search(self, start: Plan | None, seconds: float) -> tuple[Integers | None, float, bool]:
        """The best choices found, a bound on profit, and whether the search ran to its end."""
        solver, options = self._solver, self._market.options
        planes = list(self._market.planes.values())
        for level, slopes in planes[self._planes_added :]:
            add_rows(solver, (self._rows(hours=np.ones((1, 1)), taken=-slopes[self._allowed][None]), -np.inf, level))
        self._planes_added = len(planes)
        if start:
            gains = options.gains(start.tariffs).max(axis=1)
            values = np.concatenate([options.indicators(start.choices)[self._allowed], start.tariffs, gains, [0]])
            values[-1] = self._market.profit(start) - self._objective @ values
            solver.setSolution(len(values), np.arange(len(values)), values)
        levels, bound, finished = search(solver, time_limit=seconds, mip_rel_gap=self._gap / 2)
        if levels is None:
            return None, bound, finished
        taken = np.zeros(self._allowed.shape)
        taken[self._allowed] = levels[: self._count]
        return taken.argmax(axis=1), bound, finished


def solve(market: Market, settings: Solver) -> Solution:
    """The operator's best plan among those that users follow willingly. Ties go the operator's way."""
    deadline = time.monotonic() + settings.time_limit_seconds
    plans = [plan for choices in _first_guesses(market) if (plan := _priced(market, choices))]
    best = max(plans, key=market.profit, default=None)
    market.operate(market.options.everyone(NOTHING))
    programme, bound, met = _Programme(market, settings.gap), _plain_bound(market), set()
    while not (best and _gap(market.profit(best), bound) <= settings.gap):
        if (seconds := deadline - time.monotonic()) <= 0:
            break
        choices, limit, finished = programme.search(best, seconds)
        bound = min(bound, limit)
        if choices is None:
            if finished and best is None:
                raise _over_the_cap(market)
            break
        plan = _priced(market, choices)
        if plan and (best is None or market.profit(plan) > market.profit(best)):
            best = plan
        # Choices that passed, or were overvalued again, only within the solver's tolerances. Their true worth is known.
        if plan is None or tuple(choices) in met:
            programme.exclude(choices)
        met.add(tuple(choices))

    if best is None:
        raise GridstakeError(
            "leasing.solver: no plan within `max_total_kw` was found in the time. Raise `time_limit_seconds`."
        )
    profit = market.profit(best)
    bound = max(bound, profit)
    gap = _gap(profit, bound)
    if gap > settings.gap:
        warn(
            f"leasing: the search stopped at its time limit, so the plan is unproven: another might earn up to "
            f"{bound - profit:,.0f} a year more (a gap of {100 * gap:.3g}%). Raise `solver.time_limit_seconds`."
        )
    return Solution(best, profit, bound, gap, proven=gap <= settings.gap)


def _gap(profit: float, bound: float) -> float:
    return (bound - profit) / max(abs(profit), 1)


def _priced(market: Market, choices: Integers) -> Plan | None:
    tariffs = best_tariffs(market.options, market.bounds, choices) if market.within_cap(choices) else None
    return None if tariffs is None else Plan(tariffs, choices)


def _first_guesses(market: Market) -> list[Integers]:
    """Choices to start from. They hold all-lease and all-build, so that even a search cut short does no worse."""
    options, bounds = market.options, market.bounds
    guesses = [options.everyone(option) for option in range(len(market.shares))]
    # The tariffs that would bring in most if nobody built, and if everybody did.
    dearest = [bounds.highest(-options.receipts[:, option].sum(axis=0)) for option in (NOTHING, -1)]
    for tariffs in (*dearest, bounds.lower):
        rents = np.nanquantile(options.switching_rents(tariffs), np.linspace(0, 1, _RENTS_TRIED))
        for rent in np.clip(rents, bounds.lower[RENT], bounds.upper[RENT]):
            guesses.append(options.outcomes(with_rent(tariffs, rent)).argmax(axis=1))
    return list(np.unique(guesses, axis=0))


def _plain_bound(market: Market) -> float:
    """A bound that needs no search: the highest bills, the most useful choices, and no gain left to any user."""
    options = market.options
    bills = -options.receipts[:, NOTHING].sum(axis=0)
    cost = np.where(options.allowed, market.plant_cost + options.annuity + options.om, np.inf)
    surplus = min(level + (slopes - cost).max(axis=1).sum() for level, slopes in market.planes.values())
    return float(bills @ market.bounds.highest(bills) + surplus)


def _over_the_cap(market: Market) -> GridstakeError:
    options, rent = market.options, market.terms.tariffs.rent
    total = chosen(options.capacity_kw, options.everyone(LEASE)).sum()
    cause, cure = "users would build more than that even at the lowest tariffs", "lower the tariffs' `min`"
    if rent.min > 0:
        cause, cure = f"at a rent of {rent.min:g} or more no user leaves a site empty", "let `rent.min` be 0"
    smaller = "add smaller" if market.shares[FIRST_BUILD] < 1 else "allow part of a site with"
    return GridstakeError(
        f"leasing.sites.max_total_kw: no tariffs within the bounds keep PV to {market.terms.sites.max_total_kw:,g} kW. "
        f"The eligible sites hold {total:,.1f} kW, and {cause}. Raise the cap, {cure}, or {smaller} `build_shares`."
    )
