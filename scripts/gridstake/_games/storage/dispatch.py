"""The rules of one hour, and every flow of energy that they give for any strategies."""

from typing import NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.compute.kernel import kernel
from gridstake._core.compute.vectors import add, get, least, most, packed, put, vectors
from gridstake._games.storage.profits import Strategies, Trades
from gridstake._games.storage.study import Storage
from gridstake._grid.battery import charge, discharge, leak
from gridstake._grid.study import Battery
from gridstake._sampling.pair import SitePair

TINY = 1e-200
"""Takes the place of a supply of 0 MW, so that each supplier's share of it is 0 and not 0/0."""


class Physics(NamedTuple):
    """The settings of dispatch."""

    local_share: float
    battery: Battery
    """One MWh of it."""

    @classmethod
    def of(cls, storage: Storage) -> Self:
        keys = storage.battery
        return cls(storage.local_share, keys.sized(1, keys.mw_per_mwh)._replace(self_discharge=keys.self_discharge))


class Flows(NamedTuple):
    """Where the energy goes. `local` and `remote` are demand served at each end of the line."""

    leader_local: Floats
    leader_remote: Floats
    leader_stored: Floats
    leader_curtailed: Floats
    follower_local: Floats
    follower_remote: Floats
    follower_stored: Floats
    follower_curtailed: Floats
    storage_local: Floats
    storage_remote: Floats
    other_local: Floats
    other_remote: Floats


_LEADER, _FOLLOWER, _STORAGE, _OTHER, _HELD = 0, 4, 8, 10, 12
"""Where each supplier's fields start in Flows. What the battery holds is kept after them."""


@kernel
def _dispatch(hours: SitePair, physics: Physics, strategies: Floats, block: int, sums: Floats, hourly: bool) -> None:
    """Add one block of strategies' flows to `sums[block]`, or each hour's to `sums[hour]`."""
    leader_mw, line_mw = get(strategies, block, 0), get(strategies, block, 1)
    follower_mw, size = get(strategies, block, 2), get(strategies, block, 3)
    power, full, held = (
        size * physics.battery.power_mw,
        size * physics.battery.full_mwh,
        size * physics.battery.initial_mwh,
    )
    for hour, demand in enumerate(hours.demand_mw):
        leader, follower = leader_mw * hours.leader[hour], follower_mw * hours.follower[hour]
        local_need, remote_need = physics.local_share * demand, least(line_mw, demand)
        output, need = leader + follower, local_need + remote_need
        surplus, shortfall = most(output - need, 0.0), most(need - output, 0.0)

        if physics.battery.self_discharge:
            _, held = leak(held, size * physics.battery.below_floor_mwh, physics.battery.self_discharge)
        discharged, held = discharge(held, shortfall, power)
        stored, held = charge(held, surplus, power, full, physics.battery.round_trip)

        supply = output + discharged
        local = least(supply, local_need)
        remote = least(supply - local, remote_need)
        per_mw = 1.0 / most(supply, TINY)
        row = hour if hourly else block
        for first, own in ((_LEADER, leader), (_FOLLOWER, follower)):
            share = own * per_mw
            add(sums, row, first, share * local)
            add(sums, row, first + 1, share * remote)
            add(sums, row, first + 2, share * stored)
            add(sums, row, first + 3, share * (surplus - stored))
        add(sums, row, _STORAGE, discharged * per_mw * local)
        add(sums, row, _STORAGE + 1, discharged * per_mw * remote)
        add(sums, row, _OTHER, local_need - local)
        add(sums, row, _OTHER + 1, remote_need - remote)
        put(sums, row, _HELD, held)


def simulate(hours: SitePair, physics: Physics, strategies: Strategies) -> tuple[Flows, Trades]:
    """MWh a year for any strategies, on the grid or between its points."""
    built = Strategies(*np.broadcast_arrays(*strategies))
    blocks, hours = packed(*(column.ravel() for column in built)), writable(hours)
    sums = vectors(len(blocks), _HELD + 1)
    for block in range(len(blocks)):
        _dispatch(hours, physics, blocks, block, sums, False)
    sums *= HOURS_A_YEAR / len(hours.demand_mw)
    shape = built.leader_mw.shape
    flows = Flows(*(sums[:, field].ravel()[: built.leader_mw.size].reshape(shape) for field in range(_HELD)))
    generated = {
        "leader_generated": hours.leader.mean() * HOURS_A_YEAR * built.leader_mw,
        "follower_generated": hours.follower.mean() * HOURS_A_YEAR * built.follower_mw,
    }
    return flows, Trades.of(flows._asdict() | generated)


def writable(hours: SitePair) -> SitePair:
    """Arrow's arrays are read-only, which would have numba compile every kernel a second time."""
    return SitePair(*(np.require(series, np.float64, ["C", "W"]) for series in hours))


def hourly_flows(hours: SitePair, storage: Storage, strategy: Strategies) -> tuple[Flows, Floats]:
    """One strategy's MW in each hour, and the MWh that the battery holds at its end."""
    by_hour = vectors(len(hours.demand_mw), _HELD + 1)
    _dispatch(hours, Physics.of(storage), packed(*map(np.atleast_1d, strategy)), 0, by_hour, True)
    *flows, held = by_hour[:, :, 0].T.copy()  # A copy, so that the seven unused lanes are freed.
    return Flows(*flows), storage.battery.floor * strategy.storage_mwh + held / storage.battery.discharge_efficiency
