"""A realisation's hours, and what plants of given sizes make of them in a year."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._sampling.pair import ROLES, SitePair

Energies = dict[str, Floats]
"""Both capacities and the energy columns of the payoff table, as arrays that broadcast together."""
Lost = list[tuple[Floats, Floats]]
"""The leader's and the follower's curtailed MWh: as they are and then, with prices, weighted by the price."""

_CELLS_IN_CACHE = 1 << 15


class PricedPair(NamedTuple):
    """A `SitePair` with the price of each hour, over the mean price of its year."""

    leader: Floats
    follower: Floats
    demand_mw: Floats
    weight: Floats


Hours = SitePair | PricedPair


def hours_of(rows: pl.DataFrame) -> Hours:
    """From rows of `pair_hours`."""
    pair = SitePair.of(rows)
    return PricedPair(*pair, rows["weight"].to_numpy()) if "weight" in rows.columns else pair


def weightings(hours: Hours) -> Floats:
    """What each hour counts for, with a row for each entry of `Lost`."""
    return np.array([np.ones(len(hours.demand_mw)), *hours[3:]])


def yearly(hours: Hours, leader_mw: Floats, follower_mw: Floats, lost: Lost) -> Energies:
    """From losses summed over `hours`, which are rescaled in place."""
    found = {"leader_mw": leader_mw, "follower_mw": follower_mw}
    for priced, (weight, both) in enumerate(zip(weightings(hours), lost, strict=True)):
        for role, output, curtailed in zip(ROLES, hours[:2], both, strict=True):
            generated = found[f"{role}_mw"] * ((weight * output).mean() * HOURS_A_YEAR)
            curtailed *= HOURS_A_YEAR / len(output)
            # Rounding can leave a loss a hair outside its bounds.
            np.clip(curtailed, 0, generated, out=curtailed)
            if priced:
                found[f"{role}_earning_mwh"] = np.subtract(generated, curtailed, out=curtailed)
            else:
                found |= {f"{role}_generated_mwh": generated, f"{role}_curtailed_mwh": curtailed}
    return found


def mean_of(parts: Iterable[Mapping[str, Floats]], count: int) -> Energies:
    """The sum of `parts`, in order, over `count`."""
    rest = iter(parts)
    total = {name: np.array(values) for name, values in next(rest).items()}
    energies = [name for name in total if name.endswith("_mwh")]
    for part in rest:
        for name in energies:
            total[name] += part[name]
    for name in energies:
        total[name] /= count
    return total


def stacked(parts: Iterable[Energies]) -> Energies:
    """With a new first axis."""
    parts = list(parts)
    return {name: np.array([part[name] for part in parts]) for name in parts[0]}


def averaged(energies: Energies) -> Energies:
    """Over the first axis, along which the capacities are the same."""
    return {name: values.mean(axis=0) if name.endswith("_mwh") else values[0] for name, values in energies.items()}


def split_by_generation(hours: Hours, leader_mw: Floats, follower_mw: Floats, total: Floats) -> tuple[Floats, Floats]:
    """The paper's approximation of a fair rule: the total is split by generation over the whole realisation."""
    generated = follower_mw * hours.follower.mean()
    both = leader_mw * hours.leader.mean() + generated
    follower = np.divide(total * generated, both, out=np.zeros_like(total), where=both > 0)
    return total - follower, follower


def tried(access_rule: str, hours: Hours, leader_mw: Floats, follower_mw: Floats) -> Energies:
    """The energies of a list of plans, on or off the grid."""
    plans, place = np.unique([leader_mw, follower_mw], axis=1, return_inverse=True)
    if access_rule in ("rota", "frr"):
        from gridstake._games.line.kernels.curtailed import in_order  # Only these rules need numba here.

        lost = in_order(access_rule, hours, plans)
    else:
        lost = _without_memory(access_rule, hours, plans)
    return {name: values[place] for name, values in yearly(hours, plans[0], plans[1], lost).items()}


def _without_memory(access_rule: str, hours: Hours, plans: Floats) -> Lost:
    output, weights = np.array(hours[:2]), weightings(hours)
    at_risk = plans.max(axis=1) @ output > hours.demand_mw
    output, weights, demand_mw = output[:, at_risk], weights[:, at_risk], hours.demand_mw[at_risk]
    weighted = (weights[:, None] * output).reshape(2 * len(weights), -1).T

    def pro_rata(some: Floats) -> Floats:
        share = np.maximum(some.T @ output, demand_mw + 1e-300)
        np.subtract(1, np.divide(demand_mw + 1e-300, share, out=share), out=share)
        return (share @ weighted).T.reshape(len(weights), 2, -1) * some

    def lifo(some: Floats) -> Floats:
        alone = weights @ np.maximum(some[0, :, None] * output[0] - demand_mw, 0).T
        return np.stack([alone, weights @ np.maximum(some.T @ output - demand_mw, 0).T - alone], axis=1)

    size = max(4, _CELLS_IN_CACHE // (len(demand_mw) + 1))
    rule = lifo if access_rule == "lifo" else pro_rata
    lost = np.concatenate([rule(plans[:, first : first + size]) for first in range(0, plans.shape[1], size)], axis=2)
    if access_rule == "pro_rata_lifetime":
        return [split_by_generation(hours, plans[0], plans[1], total) for total in lost.sum(axis=1)]
    return [(leader, follower) for leader, follower in lost]
