"""How a battery behind a generator's meter is run, given what the network leaves open to it in each hour.

A battery that trades solves a linear programme, with no solver. The worth of what it holds is concave and piecewise
linear, so it is a list of *slices*: so many MWh that will each fetch so much, dearest first. Going back an hour adds a
slice for each thing that the battery can do in that hour, and trims the list to the battery's size. In each hour it
then buys while a stored MWh is worth more than it costs, and sells while one is worth no more than the price.
"""

from typing import NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.compute.kernel import inner, kernel
from gridstake._grid.battery import catch, charge, discharge
from gridstake._grid.study import Battery, Trades

_DAY_HOURS, _PLAN_HOURS = 24, 48


class Openings(NamedTuple):
    """What a generator's battery finds in each hour, after the cuts and the batteries before it."""

    delivered_mw: Floats
    cut_mw: Floats
    """It may store this for nothing."""
    spare_mw: Floats
    """The delivery that it may hold back: all of it, unless that would overload a limit that the plant relieves."""
    room_mw: Floats
    """The most that it may give out, which is 0 in an hour with a cut."""
    weight: Floats
    """What a MWh earns, over the price level. It is never negative."""

    @classmethod
    def empty(cls, hours: int) -> Self:
        return cls._make(np.empty((len(cls._fields), hours)))


def operate(battery: Battery, trades: Trades | None, openings: Openings) -> Floats:
    """What the battery adds to its generator's delivery in each hour, in MW. That is negative where it holds back."""
    added_mw, sizes = np.zeros(len(openings.weight)), (battery.power_mw, battery.full_mwh, battery.round_trip)
    if not (battery.power_mw and battery.full_mwh):
        return added_mw
    if trades is None:
        _catch(openings, *sizes, battery.initial_mwh, added_mw)
    else:
        levels = (_plan_daily if trades == "daily" else _plan_whole)(openings, *sizes)
        _trade(openings, levels, *sizes, battery.initial_mwh, added_mw)
    return added_mw


@kernel
def _catch(openings: Openings, power_mw: float, full: float, round_trip: float, held: float, added_mw: Floats) -> None:
    for hour in range(len(added_mw)):
        added_mw[hour], held = catch(held, openings.cut_mw[hour], openings.room_mw[hour], power_mw, full, round_trip)


@kernel
def _trade(
    openings: Openings, levels: Floats, power_mw: float, full: float, round_trip: float, held: float, added_mw: Floats
) -> None:
    """`levels` has, for each hour, the MWh to buy up to and the MWh to sell down to."""
    for hour in range(len(added_mw)):
        caught_mw, held = charge(held, openings.cut_mw[hour], power_mw, full, round_trip)
        wanted_mw = min(openings.spare_mw[hour], max(levels[hour, 0] - held, 0.0) * (1 / round_trip))
        bought_mw, held = charge(held, wanted_mw, power_mw - caught_mw, full, round_trip)
        surplus_mw = max(held - levels[hour, 1], 0.0) if openings.weight[hour] > 0 else 0.0
        sold_mw, held = discharge(held, min(openings.room_mw[hour], surplus_mw), power_mw)
        added_mw[hour] = sold_mw - bought_mw


@inner
def _slices(openings: Openings, hour: int, power_mw: float, round_trip: float) -> tuple[float, float, float]:
    """The most MWh that it can store for nothing in an hour, that it can buy by holding back, and that it can sell."""
    free_mw = min(openings.cut_mw[hour], power_mw)
    bought_mw = min(openings.spare_mw[hour], power_mw - free_mw)
    return round_trip * free_mw, round_trip * bought_mw, min(openings.room_mw[hour], power_mw)


@kernel
def _plan_whole(openings: Openings, power_mw: float, full: float, round_trip: float) -> Floats:
    """The levels for `_trade`, knowing every hour. What is left after the last is worth nothing."""
    hours = len(openings.weight)
    levels, worth, size = np.empty((hours, 2)), np.empty(3 * hours + 1), np.empty(3 * hours + 1)
    first, end, worth[0], size[0] = 0, 1, 0.0, full
    for hour in range(hours - 1, -1, -1):
        price, cost = openings.weight[hour], openings.weight[hour] / round_trip
        dearer, above_cost = _dearer_than(worth, size, first, end, cost)
        cheaper, between = _dearer_than(worth, size, dearer, end, price)
        levels[hour, 0], levels[hour, 1] = above_cost, above_cost + between

        free, bought, sold = _slices(openings, hour, power_mw, round_trip)
        end = _insert(worth, size, end - 1 if worth[end - 1] == 0 else end, end, 0.0, free)
        end = _insert(worth, size, cheaper, end, price, sold)
        end = _insert(worth, size, dearer, end, cost, bought)
        first = _trim(size, first, end - 1, 1, free + bought)
        end = _trim(size, end - 1, first, -1, sold) + 1
    return levels


@kernel
def _plan_daily(openings: Openings, power_mw: float, full: float, round_trip: float) -> Floats:
    """The same, for each day from a plan of its own.

    A day's levels are the MWh that are worth more than each of its few prices. So it keeps those sums in place of the
    list, which needs no search and compiles to vector instructions.
    """
    hours = len(openings.weight)
    levels, prices, above = np.empty((hours, 2)), np.zeros(2 * _DAY_HOURS), np.empty(2 * _DAY_HOURS)
    for start in range(0, hours, _DAY_HOURS):
        for hour in range(start, min(start + _DAY_HOURS, hours)):
            at = 2 * (hour - start)
            prices[at], prices[at + 1] = openings.weight[hour] / round_trip, openings.weight[hour]
        above[:] = 0
        for hour in range(min(start + _PLAN_HOURS, hours) - 1, start - 1, -1):
            if hour < start + _DAY_HOURS:
                levels[hour, 0], levels[hour, 1] = above[2 * (hour - start)], above[2 * (hour - start) + 1]
            price, cost = openings.weight[hour], openings.weight[hour] / round_trip
            free, bought, sold = _slices(openings, hour, power_mw, round_trip)
            for each in range(len(prices)):
                mwh = above[each] + (sold if price > prices[each] else 0.0) - (0.0 if cost > prices[each] else bought)
                mwh = mwh - free if mwh > free else 0.0
                above[each] = mwh if mwh < full else full
    return levels


@inner
def _dearer_than(worth: Floats, size: Floats, at: int, end: int, price: float) -> tuple[int, float]:
    """The first slice from `at` that is worth no more than `price`, and the MWh before it."""
    mwh = 0.0
    while at < end and worth[at] > price:
        mwh += size[at]
        at += 1
    return at, mwh


@inner
def _insert(worth: Floats, size: Floats, at: int, end: int, price: float, mwh: float) -> int:
    """Put a slice before the one `at`, or join it to that one if they are worth the same. Gives the list's new end."""
    if mwh <= 0:
        return end
    if at < end and worth[at] == price:
        size[at] += mwh
        return end
    for later in range(end, at, -1):
        worth[later], size[later] = worth[later - 1], size[later - 1]
    worth[at], size[at] = price, mwh
    return end + 1


@inner
def _trim(size: Floats, at: int, last: int, step: int, mwh: float) -> int:
    """Take `mwh` off the slices from `at` towards `last`. Gives the first that is left."""
    while at != last and size[at] <= mwh:
        mwh -= size[at]
        at += step
    size[at] = max(size[at] - mwh, 0.0)
    return at
