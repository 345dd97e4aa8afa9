"""How a battery behind a generator's meter is run, given what the network leaves open to it in each hour.

A battery that trades solves a linear programme, with no solver. The worth of what it holds is concave and piecewise
linear, so it is a list of *slices*: so many MWh that will each fetch so much, dearest first. Going back an hour adds a
slice for each thing that the battery can do in that hour, and trims the list to the battery's size. The list then says
how full to charge and how far to discharge, and one pass forward carries that out.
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
    hours, sizes = len(openings.weight), (battery.power_mw, battery.full_mwh, battery.round_trip)
    added_mw = np.zeros(hours)
    if not (battery.power_mw and battery.full_mwh):
        return added_mw
    if trades is None:
        _catch(openings.cut_mw, openings.room_mw, *sizes, battery.initial_mwh, added_mw)
    else:
        stride, foresight = (_DAY_HOURS, _PLAN_HOURS) if trades == "daily" else (hours, hours)
        _trade(*openings[1:], *sizes, battery.initial_mwh, stride, foresight, added_mw)
    return added_mw


@kernel
def _catch(
    cut_mw: Floats, room_mw: Floats, power_mw: float, full: float, round_trip: float, held: float, added_mw: Floats
) -> None:
    for hour in range(len(added_mw)):
        added_mw[hour], held = catch(held, cut_mw[hour], room_mw[hour], power_mw, full, round_trip)


@kernel
def _trade(
    cut_mw: Floats,
    spare_mw: Floats,
    room_mw: Floats,
    weight: Floats,
    power_mw: float,
    full: float,
    round_trip: float,
    held: float,
    stride: int,
    foresight: int,
    added_mw: Floats,
) -> None:
    """Plan `foresight` hours ahead, and carry out the first `stride` of them. What is left at the end is worth 0."""
    worth, size = np.empty(3 * foresight + 1), np.empty(3 * foresight + 1)
    fill_to, empty_to = np.empty(foresight), np.empty(foresight)
    for start in range(0, len(added_mw), stride):
        first, end = 0, 1
        worth[0], size[0] = 0.0, full
        for hour in range(min(start + foresight, len(added_mw)) - 1, start - 1, -1):
            free_mw, price = min(cut_mw[hour], power_mw), weight[hour]
            bought = round_trip * min(spare_mw[hour], power_mw - free_mw)
            sold = min(room_mw[hour], power_mw) if price > 0 else 0.0
            # Buy while a stored MWh is worth more than it costs, and sell while it is worth no more than the price.
            dearer, fill_to[hour - start] = _dearer_than(worth, size, first, end, price / round_trip)
            cheaper, more = _dearer_than(worth, size, dearer, end, price)
            empty_to[hour - start] = fill_to[hour - start] + more if sold > 0 else full

            end = _insert(worth, size, end - 1 if worth[end - 1] == 0 else end, end, 0.0, round_trip * free_mw)
            end = _insert(worth, size, cheaper, end, price, sold)
            end = _insert(worth, size, dearer, end, price / round_trip, bought)
            first = _trim(size, first, end - 1, 1, round_trip * free_mw + bought)
            end = _trim(size, end - 1, first, -1, sold) + 1

        for hour in range(start, min(start + stride, len(added_mw))):
            caught_mw, held = charge(held, cut_mw[hour], power_mw, full, round_trip)
            if held < fill_to[hour - start]:
                wanted_mw = min(spare_mw[hour], (fill_to[hour - start] - held) / round_trip)
                bought_mw, held = charge(held, wanted_mw, power_mw - caught_mw, full, round_trip)
                added_mw[hour] = -bought_mw
            elif held > empty_to[hour - start]:
                added_mw[hour], held = discharge(held, min(room_mw[hour], held - empty_to[hour - start]), power_mw)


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
