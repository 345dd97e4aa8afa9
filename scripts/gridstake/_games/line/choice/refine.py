"""Equilibria off the grid. The payoff table brackets each one, and a kernel finds it in the hours themselves."""

import itertools
from collections.abc import Iterable

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._games.line.choice.responses import outcomes_of
from gridstake._games.line.hours import Energies, Year
from gridstake._games.line.kernels import BATCH, search
from gridstake._games.line.valuation import Valuation
from gridstake._sampling.pair import ROLES

_MOST_HOURS, _LOADS, _MIXES = 200_000, 1000, 50


def mean_year(years: Iterable[Year], count: int) -> Year:
    remaining, found = iter(years), list[Year]()
    while batch := list(itertools.islice(remaining, BATCH)):
        found = [Year(*(np.concatenate(parts, axis=-1) for parts in zip(*found, *batch, strict=True))).merged()]
    return found[0]._replace(weights=found[0].weights / count)


def searchable(year: Year, *, rough: bool = False) -> list[Floats]:
    """A merged year's hours under each weighting, as the search takes them. `rough` ones are quicker, if it is long."""
    found = [np.vstack([year.output, year.demand_mw, weights]) for weights in year.weights]
    found = [hours.compress((hours[search.DEMAND] > 0) & (hours[search.WEIGHT] > 0), axis=1) for hours in found]
    return [_coarsened(hours) if rough and hours.shape[1] > _MOST_HOURS else hours for hours in found]


def _coarsened(hours: Floats) -> Floats:
    """Hours of nearly the same load and mix are added up."""
    leader, follower, _, weight = hours
    mix = (follower / (leader + follower + 1e-300) * (_MIXES - 1)).round().astype(int)
    cell = np.arange(len(mix)) * _LOADS // len(mix) * _MIXES + mix
    sums = np.array([np.bincount(cell, weight * values) for values in hours[: search.WEIGHT]])
    sums = sums[:, sums[search.DEMAND] > 0]
    return np.vstack([sums, np.ones(sums.shape[1])])


def refined(
    access_rule: str,
    hours: list[Floats],
    table: Energies,
    valuation: Valuation,
    boxes: Floats,
    arrangement: str = "leader_first",
) -> Floats:
    """Both capacities, by role and case, within the `brackets` of each case."""
    grid, leader, follower = table["follower_mw"][0], *valuation.factors.values()
    if len(grid) == 1:
        return np.full((2, len(boxes)), grid[0])

    def cost_per_mw(role: str) -> Floats:
        """Adding the tie's tolerance lets the smaller capacity win a tie."""
        its, most_mwh = valuation.factors[role], table[f"{role}_generated_mwh"][-1, -1]
        return (valuation.tie(table, role) - its.per_generated_mwh * most_mwh) / grid[-1] - its.per_mw

    # By weighting: what the follower gains on a MWh of its own, and the leader on its own and on the follower's.
    gains = np.zeros((len(boxes), 2, 3))
    gains[:, 0, :2] = follower.per_delivered_mwh, leader.per_delivered_mwh
    gains[:, 1, :2] = follower.per_earning_mwh, leader.per_earning_mwh
    costs = np.column_stack([cost_per_mw("follower"), cost_per_mw("leader"), np.zeros(len(boxes))])
    if arrangement == "single_owner":
        # It keeps all that the second plant earns, and bears all the curtailment that it causes, as under LIFO.
        access_rule, gains[..., 2], costs[:, 2] = "lifo", gains[..., 0], costs[:, 0]
    else:
        gains[:, 1, 0] += follower.per_carried_mwh
        gains[:, 1, 2] = leader.per_carried_mwh
    if arrangement == "leader_alone":
        costs[:, 0] = np.inf
    if len(hours) == 1 or not gains[:, 0].any():
        hours, gains = hours[-1:], gains.sum(axis=1, keepdims=True)
    return search.equilibria(hours, access_rule == "lifo", gains, costs, boxes, grid[0], grid[-1])


def brackets(table: Energies, valuation: Valuation, responses: Integers, arrangement: str = "leader_first") -> Floats:
    """For each case, the span of all leader capacities that could win, and of the `responses` to them.

    The true response is within a step of the grid's. So a capacity could win if its profit, with the response a step
    in its favour and half a step of its own, beats what some other is sure of.
    """
    grid, last = table["follower_mw"][0], responses.shape[1] - 1
    roles, by_case = ROLES if arrangement == "single_owner" else ROLES[:1], valuation.at(np.s_[:, None])
    nearby = (outcomes_of(table, np.clip(responses + step, 0, last)) for step in (-1, 0, 1))
    profits = np.array([sum(by_case.profit(outcomes, role) for role in roles) for outcomes in nearby])
    rise = np.abs(np.diff(profits[1], prepend=profits[1, :, :1], append=profits[1, :, -1:]))
    hope = profits.max(axis=0) + np.maximum(rise[:, 1:], rise[:, :-1]) / 2 + valuation.tie(table, "leader")
    could_win = hope >= profits.min(axis=0).max(axis=1, keepdims=True)
    first = np.maximum(could_win.argmax(axis=1) - 1, 0)
    end = np.minimum(last - could_win[:, ::-1].argmax(axis=1) + 1, last)
    inside = (first[:, None] <= np.arange(last + 1)) & (np.arange(last + 1) <= end[:, None])
    low, high = responses.min(axis=1, where=inside, initial=last), responses.max(axis=1, where=inside, initial=0)
    return grid[np.column_stack([first, end, np.maximum(low - 1, 0), np.minimum(high + 1, last)])]
