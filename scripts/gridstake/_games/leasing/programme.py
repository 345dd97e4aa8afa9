"""The Stackelberg game as a mixed-integer programme.

The operator's profit multiplies tariffs by choices. But payments are transfers, so it is also the total
surplus less the users' outcomes, and each user's outcome is the largest of a few linear functions of the
tariffs. The hours enter as planes from `dispatch` (Benders cuts), so the programme's size depends on the users alone.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.solver import Programme, Rows
from gridstake._games.leasing.bounds import TariffBounds
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import FIRST_BUILD, LEASE, NOTHING, RENT, Options, with_rent

_PLAIN_SEARCH = {
    "mip_allow_restart": False,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
"""The search starts from a good plan, so HiGHS's own hunt for one would take most of the time and add little."""


class GameProgramme:
    """Its columns are a binary for each allowed option, the tariffs, each user's gain, and the value of the hours."""

    def __init__(self, market: Market, offered: bool) -> None:
        self._market, self._options, self._planes_added = market, market.options.open(offered), 0
        options, bounds = self._options, _useful_bounds(self._options, market.bounds)
        users, allowed = len(options.allowed), options.allowed
        user, _ = np.nonzero(allowed)
        self._count = count = len(user)
        self._widths = {"taken": count, "tariffs": len(bounds.lower), "gains": users, "hours": 1}
        owner = sparse.eye_array(users, format="csr")[user]

        worth, own_cost = options.receipts - options.receipts[:, [NOTHING]], options.own_cost
        bills = -options.receipts[:, NOTHING].sum(axis=0)
        self._objective = np.concatenate([-(own_cost + market.plant_cost)[allowed], bills, -np.ones(users), [1]])
        # A user's gain is at least that of any option. It exceeds an option's only if a rival is taken,
        # and then by no more than that rival's greatest lead at any allowed tariffs.
        leads = sparse.block_diag(
            [_leads(worth[each, menu], own_cost[each, menu], bounds) for each, menu in enumerate(allowed)]
        )
        worth, own_cost = worth[allowed], own_cost[allowed]
        rows: list[Rows] = [
            (self._rows(taken=owner.T), 1, 1),
            (self._rows(tariffs=bounds.load_shares[None]), -np.inf, bounds.max_mean),
            (self._rows(gains=owner, tariffs=-worth), -own_cost, np.inf),
            (self._rows(gains=owner, tariffs=-worth, taken=-leads), -np.inf, -own_cost),
        ]
        if (cap := market.terms.sites.max_total_kw) is not None:
            rows.append((self._rows(taken=options.capacity_kw[allowed][None]), -np.inf, cap))
        lower = np.concatenate([np.zeros(count), bounds.lower, np.zeros(users), [-np.inf]])
        upper = np.concatenate([np.ones(count), bounds.upper, np.full(users + 1, np.inf)])
        units = np.concatenate([np.ones(count), bounds.units, market.stakes, [market.stakes.mean()]])
        self._programme = Programme(self._objective, lower, upper, rows, units=units, integers=count)

    def _rows(self, **blocks: Any) -> Any:
        height = next(iter(blocks.values())).shape[0]
        return sparse.hstack([sparse.csr_array(blocks.get(name, (height, n))) for name, n in self._widths.items()])

    def _taken(self, choices: Integers) -> Floats:
        return self._options.indicators(choices)[self._options.allowed]

    def exclude(self, choices: Integers) -> None:
        self._programme.add((self._rows(taken=self._taken(choices)[None]), -np.inf, len(choices) - 1))

    def search(self, start: Plan | None, seconds: float, gap: float) -> tuple[Integers | None, float, bool]:
        """The best choices found, a bound on profit, and whether the search ran to its end."""
        allowed, values = self._options.allowed, None
        if planes := list(self._market.planes.values())[self._planes_added :]:
            levels, slopes = map(np.array, zip(*planes, strict=True))
            self._programme.add(
                (self._rows(hours=np.ones((len(planes), 1)), taken=-slopes[:, allowed]), -np.inf, levels)
            )
            self._planes_added += len(planes)
        if start:
            gains = self._options.gains(start.tariffs).max(axis=1)
            values = np.concatenate([self._taken(start.choices), start.tariffs, gains, [0]])
            values[-1] = self._market.profit(start) - self._objective @ values
        found, bound, finished = self._programme.search(values, time_limit=seconds, mip_rel_gap=gap, **_PLAIN_SEARCH)
        if found is None:
            return None, bound, finished
        taken = np.zeros(allowed.shape)
        taken[allowed] = found[: self._count]
        return taken.argmax(axis=1), bound, finished


def _leads(worth: Floats, cost: Floats, bounds: TariffBounds) -> Floats:
    """For one user, the most by which each option (a column) can beat each other (a row)."""
    most = np.array([[(rival - own) @ bounds.highest(rival - own) for rival in worth] for own in worth])
    return most - (cost - cost[:, None])


def _useful_bounds(options: Options, bounds: TariffBounds) -> TariffBounds:
    """No rent need pass the one that wins every site at any tariffs. A far higher bound would blunt the solver."""
    needed = bounds.lower[RENT]
    for user in np.flatnonzero(options.allowed[:, LEASE]):
        worth = options.receipts[user, FIRST_BUILD:] - options.receipts[user, NOTHING]
        building = [each @ bounds.highest(each) for each in worth] - options.own_cost[user, FIRST_BUILD:]
        asked = max(0, *building) + options.reservation[user, LEASE]
        needed = max(needed, asked / options.receipts[user, LEASE, RENT])
    return replace(bounds, upper=with_rent(bounds.upper, min(bounds.upper[RENT], needed)))
