"""Equilibria off the grid. The payoff table brackets each one, and a kernel finds it in the hours themselves."""

import itertools
from collections.abc import Iterable

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._games.line.hours import Energies, Hours, weightings
from gridstake._games.line.kernels import BATCH, search
from gridstake._games.line.responses import along
from gridstake._games.line.terms import TIE, Terms

_MOST_HOURS, _LOADS, _MIXES = 200_000, 1000, 50


def pooled(realisations: Iterable[Hours], count: int = 1) -> Floats:
    """The mean year of `count` realisations, as the search takes it. Hours that are alike become one."""
    remaining, found = iter(realisations), np.empty((4, 0))
    while batch := list(itertools.islice(remaining, BATCH)):
        parts = [[*each[:3], weightings(each)[-1] * (HOURS_A_YEAR / len(each.demand_mw) / count)] for each in batch]
        found = np.concatenate([found, *parts], axis=1)
        found = found[:, (found[search.DEMAND] > 0) & (found[search.WEIGHT] > 0)]
        # In the order in which they come to be curtailed, so that the kernel's branches are easy to predict.
        keys = pl.DataFrame([(found[0] + np.sqrt(1.1) * found[1]) / found[2], found[2]], ["load", "demand"])
        found = found[:, keys.select(pl.arg_sort_by("load", "demand", maintain_order=True)).to_series().to_numpy()]
        first = np.flatnonzero(np.diff(found[:3], prepend=-1).any(axis=0))
        found = np.vstack([found[:3, first], np.add.reduceat(found[search.WEIGHT], first)])
    return found


def coarsened(hours: Floats) -> Floats:
    """A `pooled` year that is quick to search. If it is long, hours of nearly the same load and mix are added up."""
    if hours.shape[1] <= _MOST_HOURS:
        return hours
    leader, follower, _, weight = hours
    mix = (follower / (leader + follower + 1e-300) * (_MIXES - 1)).round().astype(int)
    cell = np.arange(len(mix)) * _LOADS // len(mix) * _MIXES + mix
    sums = np.array([np.bincount(cell, weight * values) for values in hours[: search.WEIGHT]])
    sums = sums[:, sums[search.DEMAND] > 0]
    return np.vstack([sums, np.ones(sums.shape[1])])


def refined(
    access_rule: str, hours: Floats, table: Energies, terms: Terms, columns: Integers, arrangement: str = "leader_first"
) -> tuple[Floats, Floats]:
    """Both capacities in each case. `columns` has the responses on the grid, by case and leader capacity."""
    grid, owner = table["follower_mw"][0], arrangement == "single_owner"
    if len(grid) == 1:
        return grid.repeat(len(columns)), grid.repeat(len(columns))
    top = {name: values[-1, -1] for name, values in table.items()}
    # Costs for each MW, in MWh earned a year. Adding the tie tolerance lets the smaller capacity win a tie.
    leader, follower = (
        (terms.plant_cost(top, role) / terms.worth + TIE * top[f"{role}_generated_mwh"]) / grid[-1]
        for role in ("leader", "follower")
    )
    if owner:  # It keeps all that the second plant earns, and bears all the curtailment that it causes, as under LIFO.
        goals = follower, np.ones_like(leader), leader, follower
    else:
        builds = (terms.fee < 1) & (arrangement != "leader_alone")
        hurdle = np.divide(follower, 1 - terms.fee, out=np.full_like(follower, np.inf), where=builds)
        goals = hurdle, terms.fee, leader, np.zeros_like(leader)
    boxes = _brackets(table, terms.at(np.s_[:, None]), columns, ("leader", "follower") if owner else ("leader",))
    return search.equilibria(hours, owner or access_rule == "lifo", np.column_stack(goals), boxes, grid[0], grid[-1])


def _brackets(table: Energies, terms: Terms, columns: Integers, roles: tuple[str, ...]) -> Floats:
    """The span of all leader capacities that could win, and of the responses to them.

    The true response is within a step of the grid's. So a capacity could win if its profit, with the response a step
    in its favour and half a step of its own, beats what some other is sure of.
    """
    grid, last = table["follower_mw"][0], columns.shape[1] - 1
    nearby = (along(table, np.clip(columns + step, 0, last)) for step in (-1, 0, 1))
    profits = np.array([sum(terms.profit(outcomes, role) for role in roles) for outcomes in nearby])
    rise = np.abs(np.diff(profits[1], prepend=profits[1, :, :1], append=profits[1, :, -1:]))
    hope = profits.max(axis=0) + np.maximum(rise[:, 1:], rise[:, :-1]) / 2 + terms.tie(table, "leader")
    could_win = hope >= profits.min(axis=0).max(axis=1, keepdims=True)
    first = np.maximum(could_win.argmax(axis=1) - 1, 0)
    end = np.minimum(last - could_win[:, ::-1].argmax(axis=1) + 1, last)
    inside = (first[:, None] <= np.arange(last + 1)) & (np.arange(last + 1) <= end[:, None])
    low, high = columns.min(axis=1, where=inside, initial=last), columns.max(axis=1, where=inside, initial=0)
    return grid[np.column_stack([first, end, np.maximum(low - 1, 0), np.minimum(high + 1, last)])]
