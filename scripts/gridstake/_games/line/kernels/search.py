"""Finds an equilibrium with both capacities free, under Pro Rata or LIFO.

The follower's profit is concave, so its response is where its slope falls to its cost. The leader's profit along
that response has small teeth, wherever an hour starts to be curtailed. So the leader's range is halved again and
again, and a half is dropped once it could not win even if the response strayed in the leader's favour.

Each half is a box around the response, and needs fewer hours than its parent. An hour that is never curtailed in the
box, or always is, merges with its like. What is left near the end is a few dozen hours out of tens of thousands.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import inner, kernel
from gridstake._core.compute.vectors import WIDTH, above, add, all_equal, get, least, most, put, total, vectors

LEADER, FOLLOWER, DEMAND, WEIGHT = range(4)
_NODES = np.cos(np.pi * (np.arange(WIDTH) + 0.5) / WIDTH)
_NODE_WEIGHTS = np.linalg.inv(np.vander(_NODES, increasing=True))
_MERGING_SPAN = 2.25
"""Pro Rata's curtailed hours merge if the ratio of the capacities varies by no more than this across the box."""
_FINEST_MW = 0.004
"""Far below the 0.1 MW that is promised, so as to tell which of two close teeth is the higher."""
_ROOT_SHARE = 0.01
"""The response is found to this share of the leader's finest step."""
_ALWAYS_HALVED = 0.02
"""A range of more than this share of the grid may have several peaks, so its ends say too little to drop it."""
_TINY = 1e-100
_LOW, _HIGH = range(2)
_POWERS, _UNSETTLED = 9, 9 + WIDTH
"""Where `sums` has these, after the outputs and demand of each of three kinds of merged hour."""
_FOLLOWERS, _OWN, _CARRIED = range(3)
_X, _Y, _PROFIT, _PULL, _LEVEL, _HOPE = 0, 1, 2, 3, 8, 9
"""A point has both capacities, the leader's profit, and how steeply that moves with the follower's capacity."""


def equilibria(
    hours: Sequence[Floats],
    lifo: bool,
    gains: Floats,
    costs: Floats,
    boxes: Floats,
    lowest_mw: float,
    highest_mw: float,
) -> Floats:
    """Both capacities, by role and case.

    `hours` has the rows LEADER to WEIGHT, for each weighting that pays. `gains` is by case and weighting: what the
    follower gains on a MWh of its own, and what the leader gains on its own and on the follower's. `costs` has what the
    follower pays for a MW, and what the leader pays for its own and for the follower's. A box is the range of the
    leader's capacity, then a guess at the follower's.
    """
    finest = float(np.clip(_FINEST_MW, highest_mw * 1e-9, highest_mw * 1e-5)) + _TINY
    levels = 3 + math.ceil(math.log2(highest_mw / finest + 1))
    blocks = max(each.shape[1] for each in hours) // WIDTH + 3 * levels
    # Deep levels use only the start of their space, and pages that are never touched take no memory.
    stack = np.empty((4 * levels * len(hours), blocks * WIDTH))
    spans, counts = np.zeros((levels, 2)), np.zeros(levels * len(hours), np.int64)
    spans[0] = lowest_mw, highest_mw
    for kind, each in enumerate(hours):
        count = counts[kind] = each.shape[1]
        stack[4 * kind : 4 * kind + 4, :count], stack[4 * kind : 4 * kind + 4, count:] = each, 0
    space = vectors(_UNSETTLED + 1, 1), np.empty((levels + 2, 10)), np.empty((3, 4))
    gains, costs, boxes = (np.array(each, float, order="C") for each in (gains, costs, boxes))
    in_vectors, found = stack.reshape(len(stack), blocks, WIDTH), np.empty((2, len(boxes)))
    _search(stack, in_vectors, spans, counts, lifo, gains, costs, boxes, finest, *space, found)
    return found


@kernel
def _search(
    hours: Floats,
    stack: Floats,
    spans: Floats,
    counts: Integers,
    lifo: bool,
    gains: Floats,
    costs: Floats,
    boxes: Floats,
    finest: float,
    sums: Floats,
    waiting: Floats,
    points: Floats,
    found: Floats,
) -> None:
    """`hours` has a shelf of four rows for each level of halving and each weighting. `stack` is the same as vectors.

    Level 0 has every hour. `counts` has each shelf's number of hours, and `spans` each level's range of follower
    capacities. `points` has the start, middle and end of the range being halved. Each range in `waiting` has its two
    end points, its level and its best hope.
    """
    kinds = gains.shape[1]
    for case in range(len(boxes)):
        best, pending = -np.inf, 1
        waiting[0, _X], waiting[0, 4 + _X], waiting[0, _LEVEL] = boxes[case, 0], boxes[case, 1], 1.0
        waiting[0, _Y], waiting[0, 4 + _Y], waiting[0, _HOPE] = boxes[case, 2], boxes[case, 3], np.inf
        while pending:
            pending -= 1
            if waiting[pending, _HOPE] < best:
                continue
            for field in range(8):
                points[field // 4 * 2, field % 4] = waiting[pending, field]
            level, x0, x1 = int(waiting[pending, _LEVEL]), points[0, _X], points[2, _X]
            low, high = min(points[0, _Y], points[2, _Y]), max(points[0, _Y], points[2, _Y])
            source = (level - 1) * (spans[level - 1, _LOW] <= low) * (high <= spans[level - 1, _HIGH])
            stray = _stray(x1 - x0, low, high) * (level > 1)
            low, high = max(low - stray, spans[source, _LOW]), min(high + stray, spans[source, _HIGH])
            spans[level, _LOW], spans[level, _HIGH] = low, high
            for kind in range(kinds):
                wide, shelf = source * kinds + kind, level * kinds + kind
                counts[shelf] = _narrow(
                    hours, stack, wide, counts[wide], shelf, lifo or high == 0, x0, x1, low, high, sums
                )

            points[1, _X] = (x0 + x1) / 2
            for point in range(level > 1, 3 - (level > 1)):
                x = points[point, _X]
                y, holder = _respond(
                    stack, spans, counts, level, lifo, x, gains, case, costs[case, _FOLLOWERS], finest * _ROOT_SHARE
                )
                profit, pull = -costs[case, _OWN] * x - costs[case, _CARRIED] * y, -costs[case, _CARRIED]
                for kind in range(kinds):
                    shelf, own, carried = holder * kinds + kind, gains[case, kind, _OWN], gains[case, kind, _CARRIED]
                    earned, slope = _profit(stack, shelf, counts[shelf], lifo, x, y, own, carried)
                    profit, pull = profit + earned, pull + slope
                points[point, _Y], points[point, _PROFIT], points[point, _PULL] = y, profit, abs(pull)
                if profit > best:
                    best, found[0, case], found[1, case] = profit, x, y

            for turn in range(2 * (x1 - x0 > 2 * finest)):
                half = turn ^ (points[0, _PROFIT] > points[2, _PROFIT])  # The better half is taken first.
                for field in range(8):
                    waiting[pending, field] = points[half + field // 4, field % 4]
                stray = _stray((x1 - x0) / 2, points[half, _Y], points[half + 1, _Y])
                hope = max(points[half, _PROFIT], points[half + 1, _PROFIT])
                hope += stray * max(points[half, _PULL], points[half + 1, _PULL])
                waiting[pending, _LEVEL] = level + 1
                waiting[pending, _HOPE] = hope if x1 - x0 < spans[0, _HIGH] * _ALWAYS_HALVED else np.inf
                pending += 1


@inner
def _stray(width: float, first: float, last: float) -> float:
    """How far the response may stray between two points. Once the follower is kept out, more leader keeps it out."""
    return (width + abs(last - first)) / 2 * (first + last > 0)


@inner
def _respond(
    stack: Floats,
    spans: Floats,
    counts: Integers,
    level: int,
    lifo: bool,
    x: float,
    gains: Floats,
    case: int,
    cost: float,
    precision: float,
) -> tuple[float, int]:
    """The follower's response to `x`, and the deepest level whose box holds it."""
    kinds = gains.shape[1]
    while True:
        low, high = spans[level, _LOW], spans[level, _HIGH]
        while high - low > precision:
            y, gain = (low + high) / 2, 0.0
            for kind in range(kinds):
                shelf, slope = level * kinds + kind, get(stack, WEIGHT, 0) * 0.0
                for block in range((counts[shelf] + WIDTH - 1) // WIDTH):
                    own, output = get(stack, 4 * shelf + LEADER, block) * x, get(stack, 4 * shelf + FOLLOWER, block)
                    demand, supply = get(stack, 4 * shelf + DEMAND, block), own + output * y
                    kept = above(demand, supply)
                    if not lifo:
                        kept = most(kept, least(demand * own / (supply * supply + _TINY), 1.0))
                    slope = slope + get(stack, 4 * shelf + WEIGHT, block) * output * kept
                gain += gains[case, kind, _FOLLOWERS] * total(slope)
            if gain > cost:
                low = y
            else:
                high = y
        at_low, at_high = low == spans[level, _LOW], high == spans[level, _HIGH]
        if at_low & (low == spans[0, _LOW]):
            return low, level
        if at_high & (high == spans[0, _HIGH]):
            return high, level
        if not at_low | at_high:
            return (low + high) / 2, level
        level -= 1


@inner
def _profit(
    stack: Floats, shelf: int, count: int, lifo: bool, x: float, y: float, per_own: float, per_carried: float
) -> tuple[float, float]:
    """What the leader earns, with the fee; and what one more MW of the follower's adds to that."""
    earned = pull = get(stack, WEIGHT, 0) * 0.0
    for block in range((count + WIDTH - 1) // WIDTH):
        own, output = get(stack, 4 * shelf + LEADER, block) * x, get(stack, 4 * shelf + FOLLOWER, block)
        demand, weight = get(stack, 4 * shelf + DEMAND, block), get(stack, 4 * shelf + WEIGHT, block)
        supply = own + output * y + _TINY
        kept, delivered = above(demand, supply), least(supply, demand)
        leaders, per_extra_mwh = least(own, demand), kept * per_carried
        if not lifo:
            leaders = own / supply * delivered
            per_extra_mwh = per_extra_mwh + (1.0 - kept) * (per_carried - per_own) * leaders / supply
        earned = earned + weight * (per_own * leaders + per_carried * (delivered - leaders))
        pull = pull + weight * output * per_extra_mwh
    return total(earned), total(pull)


@inner
def _narrow(
    hours: Floats,
    stack: Floats,
    source: int,
    count: int,
    shelf: int,
    lifo: bool,
    x0: float,
    x1: float,
    y0: float,
    y1: float,
    sums: Floats,
) -> int:
    """Fill `shelf` with as few hours as give the same earnings as those of `source`, all over a box.

    Earnings are linear in the hours that are never curtailed, so those add up to one hour. So do the two kinds that
    LIFO always curtails. Under Pro Rata a curtailed hour counts only by its demand and by the follower's share of it
    at the centre of the box, and smoothly so: those hours are interpolated on WIDTH Chebyshev nodes of that share.
    """
    merging = (x1 * y1 < _MERGING_SPAN * x0 * y0) & (not lifo)
    x, y, kept = math.sqrt(x0 * x1), math.sqrt(y0 * y1), 0 * count  # A literal 0 would compile `_keep` twice.
    zero = get(stack, WEIGHT, 0) * 0.0
    for place in range(_POWERS + WIDTH):
        put(sums, place, 0, zero)
    for block in range((count + WIDTH - 1) // WIDTH):
        a, b = get(stack, 4 * source + LEADER, block), get(stack, 4 * source + FOLLOWER, block)
        demand, weight = get(stack, 4 * source + DEMAND, block), get(stack, 4 * source + WEIGHT, block)
        unsettled, always = above(a * x1 + b * y1, demand), above(a * x0 + b * y0, demand)
        _merge(sums, 0, (1.0 - unsettled) * weight, a, b, demand)
        if all_equal(unsettled, zero):
            continue
        if lifo:
            overfilled = unsettled - unsettled * above(demand, a * x0)
            cut = always * (1.0 - overfilled) * (1.0 - above(a * x1, demand))
            _merge(sums, 1, cut * weight, a, b, demand)
            _merge(sums, 2, overfilled * weight, a, b, demand)
            unsettled = unsettled - overfilled - cut
        elif merging:
            share, power = (b * y - a * x) / (b * y + a * x + _TINY), always * weight * demand
            for place in range(_POWERS, _POWERS + WIDTH):
                add(sums, place, 0, power)
                power = power * share
            unsettled = unsettled - always
        if not all_equal(unsettled, zero):
            put(sums, _UNSETTLED, 0, unsettled)
            for hour in range(block * WIDTH, (block + 1) * WIDTH):
                for row in range(4):
                    hours[4 * shelf + row, np.uint64(kept)] = hours[4 * source + row, np.uint64(hour)]
                kept += sums[_UNSETTLED, 0, np.uint64(hour) % np.uint64(WIDTH)] > 0

    for place in range(_POWERS + WIDTH):
        sums[place, 0, 0] = total(get(sums, place, 0))
    for first in range(0, 3 + 6 * lifo, 3):
        kept = _keep(hours, shelf, kept, sums[first, 0, 0], sums[first + 1, 0, 0], sums[first + 2, 0, 0], 1.0)
    for node in range(WIDTH * merging):
        at_node = 0.0
        for exponent in range(WIDTH):
            at_node += sums[_POWERS + exponent, 0, 0] * _NODE_WEIGHTS[exponent, node]
        # Outputs that are far above a demand of 1, and share it as the node does.
        kept = _keep(hours, shelf, kept, 10 * (1 - _NODES[node]) / x, 10 * (1 + _NODES[node]) / y, 1.0, at_node)
    for spare in range(kept, kept + WIDTH):
        _keep(hours, shelf, spare, 0.0, 0.0, 0.0, 0.0)
    return kept


@inner
def _merge(sums: Floats, kind: int, weight: Any, a: Any, b: Any, demand: Any) -> None:
    add(sums, 3 * kind + LEADER, 0, weight * a)
    add(sums, 3 * kind + FOLLOWER, 0, weight * b)
    add(sums, 3 * kind + DEMAND, 0, weight * demand)


@inner
def _keep(hours: Floats, shelf: int, place: int, a: float, b: float, demand: float, weight: float) -> int:
    hours[4 * shelf + LEADER, place], hours[4 * shelf + FOLLOWER, place] = a, b
    hours[4 * shelf + DEMAND, place], hours[4 * shelf + WEIGHT, place] = demand, weight
    return place + 1
