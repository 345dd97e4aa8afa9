"""What one owner cuts in each hour: whatever brings every flow within its limit for the least loss.

An hour is a linear programme with an unknown for each plant, solved by the dual simplex method. It starts with all
plant running, held only by its own output, and swaps the most broken limit into that set until none is broken. A
general solver would spend longer reading each hour than this takes to solve it.

Where the network's own flows or firm plant overload a limit already, the owner need only add nothing to it.
"""

from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import inlined, kernel
from gridstake._games.entry.meshed.screen import Screen
from gridstake._grid.relief import start_flows

_TOLERANCE = 1e-10
"""As a share of all the plant's MW."""
_LEAST_PIVOT = 1e-9
_LEAST_WORTH = 1e-11
"""In an hour with no price a MWh still has this share of its usual worth, so that no more is cut than need be."""
_PIVOTS_PER_PLANT = 30


class Cuts(NamedTuple):
    lost_mwh: Floats
    """By plant: cut in a year, and below that the same weighted by price."""
    slopes: Floats
    """By group of hours and plant. At any sizes, the money lost in a group is at least `slopes @ mw - rents`."""
    rents: Floats


class _Basis(NamedTuple):
    """The limits that hold with equality, one for each plant."""

    limit: Integers
    """Its direction; or for a plant's own bounds, -1 - plant above and -1 - plant - plants below."""
    price: Floats
    edges: Floats
    """By limit and plant: how the dispatch moves if that limit alone is eased by 1 MW."""
    shares: Floats
    """The limit that is coming in, as a sum of those that hold."""


def dispatch(screen: Screen, mw: Floats, firm: np.ndarray, worth: Floats, group: Integers) -> Cuts:
    """`worth` is each plant's for a MWh delivered, and below that for one weighted by price. `group` is by hour."""
    limits, plants, groups = screen.limits, len(mw), int(group.max()) + 1
    cuts = Cuts(np.zeros((2, plants)), np.zeros((groups, plants)), np.zeros(groups))
    adds = np.ascontiguousarray(limits.sign * limits.effect[:, limits.constraint])
    worth = worth + np.array([[_LEAST_WORTH * worth.max()], [0]])
    basis = _Basis(np.empty(plants, np.int64), np.empty(plants), np.empty((plants, plants)), np.empty(plants))
    _dispatch(screen, adds, mw, firm, worth, group, basis, cuts)
    return cuts


@kernel
def _dispatch(
    screen: Screen,
    adds: Floats,
    mw: Floats,
    firm: np.ndarray,
    worth: Floats,
    group: Integers,
    basis: _Basis,
    cuts: Cuts,
) -> None:
    limits, (plants, directions), tolerance = screen.limits, adds.shape, _TOLERANCE * mw.sum()
    flow, room, overload = np.empty(len(limits.own_flow)), np.empty(directions), np.empty(directions)
    per_mw, offered, running, value = np.empty(plants), np.empty(plants), np.empty(plants), np.empty(plants)
    for hour in screen.busy:
        start_flows(flow, limits, screen.output, screen.flow_mw, hour)
        for direction in range(directions):
            room[direction] = limits.limit_mw[direction, screen.month[hour]]
            room[direction] -= limits.sign[direction] * flow[limits.constraint[direction]]
        for plant in range(plants):
            per_mw[plant] = screen.output[screen.site[plant], hour]
            if firm[plant]:
                for direction in range(directions):
                    room[direction] -= adds[plant, direction] * mw[plant] * per_mw[plant]
                per_mw[plant] = 0
            offered[plant] = running[plant] = mw[plant] * per_mw[plant]
            value[plant] = worth[0, plant] * screen.counts[0, hour] + worth[1, plant] * screen.counts[1, hour]
            basis.limit[plant], basis.price[plant] = -1 - plant, value[plant]
            for other in range(plants):
                basis.edges[plant, other] = plant == other
        for direction in range(directions):
            room[direction] = max(room[direction], 0.0)

        for _ in range(_PIVOTS_PER_PLANT * plants + directions):
            limit, excess = _most_broken(adds, room, offered, running, overload)
            if excess <= tolerance or not _pivot(basis, adds, limit, excess, running):
                break
        for plant in range(plants):
            # Should the method stall, nothing is sent. The prices still bound the loss, so the case shows as unsettled.
            cut = offered[plant] - running[plant] if excess <= tolerance else offered[plant]
            cuts.lost_mwh[0, plant] += cut * screen.counts[0, hour]
            cuts.lost_mwh[1, plant] += cut * screen.counts[1, hour]
            cuts.slopes[group[hour], plant] += value[plant] * per_mw[plant]
            held = basis.limit[plant]
            if held >= 0:
                cuts.rents[group[hour]] += basis.price[plant] * room[held]
            elif held >= -plants:
                cuts.slopes[group[hour], -1 - held] -= basis.price[plant] * per_mw[-1 - held]


@inlined
def _most_broken(adds: Floats, room: Floats, offered: Floats, running: Floats, overload: Floats) -> tuple[int, float]:
    """The limit, numbered as in `_Basis`, and the MW by which it is broken."""
    plants, limit, excess = len(running), 0, 0.0
    for direction in range(len(room)):
        overload[direction] = -room[direction]
    for plant in range(plants):
        sent = running[plant]
        for direction in range(len(room) if sent else 0):
            overload[direction] += adds[plant, direction] * sent
        if sent - offered[plant] > excess:
            limit, excess = -1 - plant, sent - offered[plant]
        if -sent > excess:
            limit, excess = -1 - plant - plants, -sent
    for direction in range(len(room)):
        if overload[direction] > excess:
            limit, excess = direction, overload[direction]
    return limit, excess


@inlined
def _pivot(basis: _Basis, adds: Floats, limit: int, excess: float, running: Floats) -> bool:
    """Meet `limit`, by letting go of the one that costs least for each MW of relief. Returns whether any could."""
    plants, edges, shares, price = len(running), basis.edges, basis.shares, basis.price
    leaving, cheapest = -1, np.inf
    for held in range(plants):
        if limit >= 0:
            share = 0.0
            for plant in range(plants):
                share += edges[held, plant] * adds[plant, limit]
        else:
            share = edges[held, -1 - limit] if limit >= -plants else -edges[held, -1 - limit - plants]
        shares[held] = share
        if share > _LEAST_PIVOT and price[held] <= cheapest * share:
            leaving, cheapest = held, price[held] / share
    if leaving < 0:
        return False
    for plant in range(plants):
        edges[leaving, plant] /= shares[leaving]
        running[plant] -= excess * edges[leaving, plant]
    for held in range(plants):
        if held != leaving and shares[held]:
            price[held] = max(price[held] - cheapest * shares[held], 0.0)
            for plant in range(plants):
                edges[held, plant] -= shares[held] * edges[leaving, plant]
    basis.limit[leaving], price[leaving] = limit, cheapest
    return True
