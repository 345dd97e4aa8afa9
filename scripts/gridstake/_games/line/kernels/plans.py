"""What each player loses at a list of plans, by a pass over the hours. A plan is a capacity for each."""

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.compute.kernel import kernel
from gridstake._games.line.hours import Lost, Year
from gridstake._grid.turns import losses

_TILE = 256
"""Plans taken through the hours together: as many as stay in the first-level cache."""
_TINY = 1e-300


def plan_losses(access_rule: str, year: Year, plans: Floats) -> Lost:
    """`plans` is by role and plan. The leader connected first."""
    lost = np.empty((len(year.weights), *plans.shape))
    # One layout for every caller means one compilation.
    hours = Year(*(np.require(each, float, ["C", "W"]) for each in year))
    for first in range(0, plans.shape[1], _TILE):
        tile = np.array(plans[:, first : first + _TILE], float, order="C")
        if access_rule in ("rota", "frr"):
            its = losses(access_rule, tile, *hours)
        else:
            its = np.zeros((len(year.weights), *tile.shape))
            _without_memory(access_rule == "lifo", tile, tile[0].max(), tile[1].max(), *hours, its)
        lost[:, :, first : first + _TILE] = its
    if access_rule == "pro_rata_lifetime":
        return [split_by_generation(year.yields[0], plans[0], plans[1], total) for total in lost.sum(axis=1)]
    return [(leader, follower) for leader, follower in lost]


def split_by_generation(yields: Floats, leader_mw: Floats, follower_mw: Floats, total: Floats) -> tuple[Floats, Floats]:
    """The paper's approximation of a fair rule: the total is split by generation over the whole realisation."""
    generated = follower_mw * yields[1]
    both = leader_mw * yields[0] + generated
    follower = np.divide(total * generated, both, out=np.zeros_like(total), where=both > 0)
    return total - follower, follower


@kernel
def _without_memory(
    lifo: bool,
    plans: Floats,
    most_leader_mw: float,
    most_follower_mw: float,
    output: Floats,
    demand_mw: Floats,
    weights: Floats,
    lost: Floats,
) -> None:
    for hour in range(len(demand_mw)):
        leader_output, follower_output, demand = output[0, hour], output[1, hour], demand_mw[hour]
        if leader_output * most_leader_mw + follower_output * most_follower_mw <= demand:
            continue
        for kind in range(len(weights)):
            weight = weights[kind, hour]
            for plan in range(plans.shape[1]):
                leader, follower = leader_output * plans[0, plan], follower_output * plans[1, plan]
                excess = max(leader + follower - demand, 0.0)
                of_follower = min(excess, follower) if lifo else excess * follower / (leader + follower + _TINY)
                lost[kind, 0, plan] += weight * (excess - of_follower)
                lost[kind, 1, plan] += weight * of_follower
