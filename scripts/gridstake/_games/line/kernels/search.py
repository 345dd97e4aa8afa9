"""Finds an equilibrium with both capacities free, under Pro Rata or LIFO.

The follower's profit is concave, so its response is where its slope falls to the hurdle. The leader's profit along
that response has small teeth, wherever an hour starts to be curtailed. So the leader's range is halved again and
again, and a half is dropped once it could not win even if the response strayed in the leader's favour.

Each half is a box around the response, and needs fewer hours than its parent. An hour that is never curtailed in the
box, or always is, merges with its like. What is left near the end is a few dozen hours out of tens of thousands.
"""

import math

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.kernel import kernel
from gridstake._core.vectors import WIDTH, above, get, least, most, total

LEADER, FOLLOWER, DEMAND, WEIGHT = range(4)
_NODES = np.cos(np.pi * (np.arange(WIDTH) + 0.5) / WIDTH)
_NODE_WEIGHTS = np.linalg.inv(np.vander(_NODES, increasing=True))
_MERGING_SPAN = 2.25
"""Pro Rata's curtailed hours merge if the ratio of the capacities varies by no more than this across the box."""
_ROOT_SHARE = 1e-3
"""The response is found to this share of the leader's finest step."""
_TINY = 1e-200


def equilibria(
    hours: Floats, lifo: bool, goals: Floats, boxes: Floats, lowest_mw: float, highest_mw: float
) -> tuple[Floats, Floats]:
    """Both capacities, for each row of `goals` and `boxes`.

    `hours` has the rows LEADER to WEIGHT. A goal is the follower's hurdle per MW, then what the leader gains for each
    MWh that the follower earns, and what it pays for each MW of its own and of the follower's. A box is the range of
    the leader's capacity, then a guess at the follower's.
    """
    finest = min(0.01, highest_mw / 40_000) + _TINY
    levels = 3 + math.ceil(math.log2(highest_mw / finest + 1))
    count, blocks = hours.shape[1], hours.shape[1] // WIDTH + 3 * levels
    # Deep levels use only the start of their space, and pages that are never touched take no memory.
    stack = np.empty((4 * levels, blocks, WIDTH))
    start = stack[:4].reshape(4, -1)
    start[:, :count], start[:, count:] = hours, 0
    found = np.empty((2, len(goals)))
    _search(stack, count, lifo, goals, boxes, lowest_mw, highest_mw, finest, found)
    return found[0], found[1]


@kernel
def _search(
    stack: Floats,
    count: int,
    lifo: bool,
    goals: Floats,
    boxes: Floats,
    lowest_mw: float,
    highest_mw: float,
    finest: float,
    found: Floats,
) -> None:
    """Level 0 of `stack` has all the hours. Each further level has those of a box, whose follower spans `spans`."""
    levels = len(stack) // 4
    counts, spans, sums = np.empty(levels, np.int64), np.empty((levels, 2)), np.empty((4, WIDTH))
    counts[0], spans[0, 0], spans[0, 1] = count, lowest_mw, highest_mw
    # A level, a promise of profit, and both ends: the leader's capacity, the response, and the profit there.
    waiting, points = np.empty((levels + 2, 8)), np.empty((3, 3))
    for case in range(len(goals)):
        goal, best, pending = goals[case], -np.inf, 1
        waiting[0, 0], waiting[0, 1] = 1, np.inf
        for end in range(2):
            waiting[0, 2 + 3 * end], waiting[0, 3 + 3 * end] = boxes[case, end], boxes[case, 2 + end]
        while pending:
            pending -= 1
            level = int(waiting[pending, 0])
            if waiting[pending, 1] < best:
                continue
            for field in range(3):
                points[0, field], points[2, field] = waiting[pending, 2 + field], waiting[pending, 5 + field]
            x0, x1 = points[0, 0], points[2, 0]
            low, high = min(points[0, 1], points[2, 1]), max(points[0, 1], points[2, 1])
            source = level - 1 if spans[level - 1, 0] <= low and high <= spans[level - 1, 1] else 0
            stray = _stray(x1 - x0, low, high) if level > 1 else 0.0
            low, high = max(low - stray, spans[source, 0]), min(high + stray, spans[source, 1])
            spans[level, 0], spans[level, 1] = low, high
            counts[level] = _narrow(stack, source, counts[source], level, lifo or high == 0, x0, x1, low, high, sums)

            points[1, 0] = (x0 + x1) / 2
            for point in range(3):
                if point == 1 or level == 1:
                    x = points[point, 0]
                    y, holder = _respond(stack, counts, spans, level, lifo, x, goal[0], finest * _ROOT_SHARE)
                    profit = _profit(stack, holder, counts[holder], lifo, x, y, goal)
                    points[point, 1], points[point, 2] = y, profit
                    if profit > best:
                        best, found[0, case], found[1, case] = profit, x, y
            if x1 - x0 <= 2 * finest:
                continue

            # The half with the better outer end goes on top.
            for turn in range(2):
                half = turn if points[2, 2] > points[0, 2] else 1 - turn
                promise = np.inf if x1 - x0 > highest_mw / 50 else -np.inf
                stray = _stray((x1 - x0) / 2, points[half, 1], points[half + 1, 1])
                for end in range(2):
                    x, y, profit = points[half + end, 0], points[half + end, 1], points[half + end, 2]
                    promise = max(promise, profit)
                    for side in range(-1, 2, 2):
                        if promise < np.inf and low <= y <= high:
                            strayed = min(max(y + side * stray, low), high)
                            promise = max(promise, _profit(stack, level, counts[level], lifo, x, strayed, goal))
                    waiting[pending, 2 + 3 * end], waiting[pending, 3 + 3 * end] = x, y
                    waiting[pending, 4 + 3 * end] = profit
                waiting[pending, 0], waiting[pending, 1] = level + 1, promise
                pending += 1


@kernel
def _stray(width: float, first: float, last: float) -> float:
    """How far the response may stray between two points. Once the follower is kept out, more leader keeps it out."""
    return (width + abs(last - first)) / 2 if first + last > 0 else 0.0


@kernel
def _respond(
    stack: Floats, counts: Integers, spans: Floats, level: int, lifo: bool, x: float, hurdle: float, precision: float
) -> tuple[float, int]:
    """The follower's response to `x`, and the deepest level whose box holds it."""
    while True:
        low, high = spans[level, 0], spans[level, 1]
        while high - low > precision:
            y = (low + high) / 2
            slope = get(stack, WEIGHT, 0) * 0.0
            for block in range((counts[level] + WIDTH - 1) // WIDTH):
                own, output = get(stack, 4 * level + LEADER, block) * x, get(stack, 4 * level + FOLLOWER, block)
                demand, supply = get(stack, 4 * level + DEMAND, block), own + output * y
                kept = above(demand, supply)
                if not lifo:
                    kept = kept + (1.0 - kept) * (demand * own / (supply * supply + _TINY))
                slope = slope + get(stack, 4 * level + WEIGHT, block) * output * kept
            if total(slope) > hurdle:
                low = y
            else:
                high = y
        at_low, at_high = low == spans[level, 0], high == spans[level, 1]
        if at_low and low == spans[0, 0]:
            return low, level
        if at_high and high == spans[0, 1]:
            return high, level
        if not (at_low or at_high):
            return (low + high) / 2, level
        level -= 1


@kernel
def _profit(stack: Floats, level: int, count: int, lifo: bool, x: float, y: float, goal: Floats) -> float:
    earned = get(stack, WEIGHT, 0) * 0.0
    for block in range((count + WIDTH - 1) // WIDTH):
        own, other = get(stack, 4 * level + LEADER, block) * x, get(stack, 4 * level + FOLLOWER, block) * y
        demand = get(stack, 4 * level + DEMAND, block)
        if lifo:
            hour = least(own, demand) + goal[1] * least(other, most(demand - own, 0.0))
        else:
            hour = (own + goal[1] * other) * least(demand / (own + other + _TINY), 1.0)
        earned = earned + get(stack, 4 * level + WEIGHT, block) * hour
    return total(earned) - goal[2] * x - goal[3] * y


@kernel
def _narrow(
    stack: Floats,
    source: int,
    count: int,
    level: int,
    lifo: bool,
    x0: float,
    x1: float,
    y0: float,
    y1: float,
    sums: Floats,
) -> int:
    """Fill `level` with as few hours as give the same earnings as those of `source`, all over a box.

    Earnings are linear in the hours that are never curtailed, so those add up to one hour. So do the two kinds that
    LIFO always curtails. Under Pro Rata a curtailed hour counts only by its demand and by the follower's share of it
    at the centre of the box, and smoothly so: those hours are interpolated on WIDTH Chebyshev nodes of that share.
    """
    hours = stack.reshape(len(stack), -1)
    for kind in range(4):
        for lane in range(WIDTH):
            sums[kind, lane] = 0
    merging = not lifo and x1 * y1 < _MERGING_SPAN * x0 * y0
    x, y, kept = math.sqrt(x0 * x1), math.sqrt(y0 * y1), 0
    for hour in range(np.uint64(count)):
        a, b = hours[4 * source + LEADER, hour], hours[4 * source + FOLLOWER, hour]
        demand, weight = hours[4 * source + DEMAND, hour], hours[4 * source + WEIGHT, hour]
        full = a * x0 + b * y0 > demand
        if full and merging:
            share, power = (b * y - a * x) / (b * y + a * x), weight * demand
            for lane in range(WIDTH):
                sums[3, lane] += power
                power *= share
            continue
        if a * x1 + b * y1 <= demand:
            kind = 0
        elif lifo and a * x0 >= demand:
            kind = 1
        elif lifo and full and a * x1 <= demand:
            kind = 2
        else:
            kept = _keep(hours, level, kept, a, b, demand, weight)
            continue
        sums[kind, LEADER] += weight * a
        sums[kind, FOLLOWER] += weight * b
        sums[kind, DEMAND] += weight * demand

    for kind in range(3):
        if sums[kind, DEMAND] > 0:
            kept = _keep(hours, level, kept, sums[kind, LEADER], sums[kind, FOLLOWER], sums[kind, DEMAND], 1.0)
    for node in range(WIDTH if merging else 0):
        weight = 0.0
        for lane in range(WIDTH):
            weight += sums[3, lane] * _NODE_WEIGHTS[lane, node]
        # Outputs that are far above a demand of 1, and share it as the node does.
        kept = _keep(hours, level, kept, 10 * (1 - _NODES[node]) / x, 10 * (1 + _NODES[node]) / y, 1.0, weight)
    for spare in range(kept, kept + WIDTH):
        _keep(hours, level, spare, 0.0, 0.0, 0.0, 0.0)
    return kept


@kernel
def _keep(hours: Floats, level: int, place: int, a: float, b: float, demand: float, weight: float) -> int:
    hours[4 * level + LEADER, place], hours[4 * level + FOLLOWER, place] = a, b
    hours[4 * level + DEMAND, place], hours[4 * level + WEIGHT, place] = demand, weight
    return place + 1
