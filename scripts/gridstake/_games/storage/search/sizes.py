"""The inner loop of both searches: one pair of plants and one line, with every size of battery at once.

Output and need do not depend on the battery, so an hour has a surplus for all sizes or a shortfall for all sizes,
and only that half of the rules is run. Three more shortcuts are taken, all exact:

- The output that serves demand is the same for any battery, so it is summed once.
- A full battery does nothing until the surplus ends, nor an empty one until the shortfall ends. Small batteries
  fill and empty first, so the blocks at the front are skipped.
- What a battery took in equals what it gave out, lost or still holds, so it needs no sum of its own.
"""

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.compute.kernel import kernel
from gridstake._core.compute.vectors import WIDTH, add, all_equal, get, most, packed, put
from gridstake._games.storage.dispatch import TINY, Physics
from gridstake._games.storage.profits import Strategies, Trades
from gridstake._grid.battery import charge, discharge, leak
from gridstake._sampling.pair import SitePair

_POWER, _FULL, _INITIAL, _BELOW_FLOOR, _HELD, _LEAKED, _FROM_FOLLOWER, _SERVED, _REMOTE, _FOLLOWER_REMOTE = range(10)
"""The vectors of a block of batteries. The last is what discharge adds to the follower's use of the line."""


def batteries(physics: Physics, storage_mwh: Floats) -> Floats:
    """Working space for `simulate_sizes`."""
    limits = (
        physics.battery.power_mw,
        physics.battery.full_mwh,
        physics.battery.initial_mwh,
        physics.battery.below_floor_mwh,
    )
    return packed(*(storage_mwh * limit for limit in limits), spare=6)


def trades_by_size(hours: SitePair, physics: Physics, built: Strategies) -> Trades:
    """`built` has one pair of plants and one line, and any number of batteries."""
    # A view with gaps, as the walk passes, so that one compiled kernel serves both.
    trades = np.zeros((len(Trades._fields), len(built.storage_mwh) + 1))[:, 1:]
    simulate_sizes(hours, physics, *built[:3], batteries(physics, built.storage_mwh), trades)
    return Trades(*trades)


@kernel
def simulate_sizes(
    hours: SitePair,
    physics: Physics,
    leader_mw: float,
    line_mw: float,
    follower_mw: float,
    state: Floats,
    trades: Floats,
) -> None:
    """Fill `trades`, by field of Trades and then by size, for as many blocks of `batteries` as `state` has."""
    blocks = len(state)
    state[:, _HELD:] = 0
    for block in range(blocks):
        put(state, block, _HELD, get(state, block, _INITIAL))
    leader_generated = leader_served = follower_generated = follower_served = follower_remote = 0.0
    full = empty = 0  # How many blocks at the front are known to be full, or empty.

    for hour, demand in enumerate(hours.demand_mw):
        leader, follower = leader_mw * hours.leader[hour], follower_mw * hours.follower[hour]
        local_need, remote_need = physics.local_share * demand, min(line_mw, demand)
        output, need = max(leader + follower, TINY), local_need + remote_need
        leader_generated += leader
        follower_generated += follower

        if physics.battery.self_discharge:
            full = 0
            for block in range(empty, blocks):
                leaked, held = leak(
                    get(state, block, _HELD), get(state, block, _BELOW_FLOOR), physics.battery.self_discharge
                )
                put(state, block, _HELD, held)
                add(state, block, _LEAKED, leaked)

        if output >= need:
            share = follower / output
            leader_served += leader / output * need
            follower_served += share * need
            follower_remote += share * remote_need
            empty = 0
            while full < blocks and all_equal(get(state, full, _HELD), get(state, full, _FULL)):
                full += 1
            for block in range(full, blocks):
                before, power = get(state, block, _HELD), get(state, block, _POWER)
                _, held = charge(before, output - need, power, get(state, block, _FULL), physics.battery.round_trip)
                put(state, block, _HELD, held)
                add(state, block, _FROM_FOLLOWER, (held - before) * share)
        else:
            carried_alone = max(output - local_need, 0.0) / output
            leader_served += leader
            follower_served += follower
            follower_remote += follower * carried_alone
            full = 0
            while empty < blocks and all_equal(get(state, empty, _HELD), 0.0):
                empty += 1
            for block in range(empty, blocks):
                discharged, held = discharge(get(state, block, _HELD), need - output, get(state, block, _POWER))
                supply = discharged + output
                carried = most(supply - local_need, 0.0) / supply
                put(state, block, _HELD, held)
                add(state, block, _SERVED, discharged)
                add(state, block, _REMOTE, discharged * carried)
                add(state, block, _FOLLOWER_REMOTE, (carried - carried_alone) * follower)

    years = len(hours.demand_mw) / HOURS_A_YEAR
    for size in range(min(blocks * WIDTH, trades.shape[1])):
        its = state[size // WIDTH, :, size % WIDTH]
        taken = its[_SERVED] + its[_LEAKED] + its[_HELD] - its[_INITIAL]
        sums = (
            leader_generated,
            leader_served,
            (taken - its[_FROM_FOLLOWER]) / physics.battery.round_trip,
            follower_generated,
            follower_served,
            follower_remote + its[_FOLLOWER_REMOTE],
            its[_FROM_FOLLOWER] / physics.battery.round_trip,
            its[_SERVED],
            its[_REMOTE],
        )
        for field, total in enumerate(sums):
            trades[field, size] = total / years
