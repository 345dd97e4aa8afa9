"""One investor's choice while the others stay as they are, and how much it could gain by it.

Sums over hours go through `np.dot`, which is several times faster than a loop that must keep its order. It is given a
`BLOCK` of hours at a time.
"""

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.compute.kernel import kernel
from gridstake._games.entry.one_line.interior import BLOCK, Kinds

_GOLDEN = (5**0.5 - 1) / 2
_NEGLIGIBLE_MWH = 1e-5
_AT_REST = 1e-8
"""As a share of the mean room."""
_Hours = tuple[Floats, Floats, Floats]
"""Each site's output, the room and the weight."""


@kernel
def last_in(output: Floats, spare: Floats, weight: Floats, needed_mwh: float, max_mw: float) -> float:
    """The best size for an investor who may use only the `spare` room. Ties are as in `_core/ties.py`.

    One more MW earns in the hours that are not yet full, so this is a weighted quantile of the sizes that fill them.
    """
    fills, earns, count = np.empty(len(spare) + 1), np.empty(len(spare) + 1), 0
    for hour in range(len(spare)):
        fills[count], earns[count] = spare[hour] / output[hour], weight[hour] * output[hour]
        count += (spare[hour] > 0) & (earns[count] > 0)
    best, beyond = 0.0, 0.0
    while count:
        pivot, from_pivot = fills[count // 2], beyond
        for hour in range(count):
            from_pivot += earns[hour] * (fills[hour] >= pivot)
        pays = from_pivot > needed_mwh
        if pays:
            best = pivot
        else:
            beyond = from_pivot
        side, left = 1.0 if pays else -1.0, 0
        for hour in range(count):
            fills[left], earns[left] = fills[hour], earns[hour]
            left += side * (fills[hour] - pivot) > 0
        count = left
    return min(best, max_mw)


@kernel
def _slope(
    output: Floats, others: Floats, room: Floats, weight: Floats, firms: float, mw: float, work: Floats
) -> float:
    """What one more MW earns one of some alike `firms` under Pro Rata, when each has `mw`."""
    slope = 0.0
    for start in range(0, len(room), BLOCK):
        its, theirs, limit = output[start : start + BLOCK], others[start:], room[start:]
        for hour in range(len(its)):
            own = mw * its[hour]
            total = theirs[hour] + firms * own
            work[hour] = its[hour] * (limit[hour] * (total - own) / total**2 if total > limit[hour] else 1.0)
        slope += np.dot(weight[start : start + BLOCK], work[: len(its)])
    return slope


@kernel
def _answer(
    hours: _Hours, generated: Floats, kinds: Kinds, kind: int, was: float, stride: float, work: Floats
) -> float:
    """Roughly one kind's best size under Pro Rata, sought in strides from the size that it `was`.

    The next round would undo any more precision than this. `generated` is brought up to date.
    """
    output, room, weight = hours[0][kinds.site[kind]], hours[1], hours[2]
    firms, most = kinds.firms[kind], kinds.max_mw[kind]
    for hour in range(len(room)):
        generated[hour] -= firms * was * output[hour]

    def gain(mw: float) -> float:
        return _slope(output, generated, room, weight, firms, mw, work) - kinds.needed_mwh[kind]

    at_inner = at_outer = gain(was)
    inner = outer = was
    rising = at_inner > 0
    while (at_outer > 0) == rising and outer != (most if rising else 0):
        inner, at_inner = outer, at_outer
        outer = min(outer + stride, most) if rising else max(outer - stride, 0)
        at_outer, stride = gain(outer), 3 * stride
    now = outer
    if (at_outer > 0) != rising:
        # The slope has jumps, so one halving is made before trusting a straight line.
        middle = (inner + outer) / 2
        at_middle = gain(middle)
        end, at_end = (outer, at_outer) if (at_middle > 0) == rising else (inner, at_inner)
        now = middle + (end - middle) * at_middle / (at_middle - at_end)
    for hour in range(len(room)):
        generated[hour] += firms * now * output[hour]
    return now


def take_turns(
    hours: _Hours, kinds: Kinds, start: Floats, known: Floats, near: float, rounds: int
) -> tuple[Floats, bool]:
    """Let each kind in turn answer the rest under Pro Rata. Returns their sizes, and whether that came to an end.

    It ends when nobody moves, or within `near` MW in all of the equilibrium that is already `known`.
    """
    output, room, _ = hours
    mw, generated, at_rest = start.copy(), kinds.generation(output, start), _AT_REST * room.mean()
    strides = np.minimum(kinds.max_mw, room.mean())
    for _ in range(rounds):
        was = mw.copy()
        _round(hours, generated, kinds, mw, strides)
        strides = np.maximum(np.abs(mw - was), np.maximum(strides / 8, at_rest / 2))
        if strides.max() < at_rest or kinds.firms @ np.abs(mw - known) <= near:
            return mw, True
    return mw, False


@kernel
def _round(hours: _Hours, generated: Floats, kinds: Kinds, mw: Floats, strides: Floats) -> None:
    work = np.empty(BLOCK)
    for kind in range(len(mw)):
        mw[kind] = _answer(hours, generated, kinds, kind, mw[kind], strides[kind], work)


@kernel
def _earning(
    output: Floats, others: Floats, room: Floats, weight: Floats, shares: bool, mw: float, work: Floats
) -> float:
    earning = 0.0
    for start in range(0, len(room), BLOCK):
        its, theirs, limit = output[start : start + BLOCK], others[start:], room[start:]
        if shares:
            for hour in range(len(its)):
                own = mw * its[hour]
                work[hour] = own * limit[hour] / max(theirs[hour] + own, limit[hour])
        else:
            for hour in range(len(its)):
                work[hour] = min(mw * its[hour], max(limit[hour] - theirs[hour], 0))
        earning += np.dot(weight[start : start + BLOCK], work[: len(its)])
    return earning


@kernel
def most_gained(
    output: Floats,
    others: Floats,
    room: Floats,
    weight: Floats,
    shares: bool,
    terms: tuple[float, float, float],
    mw: float,
) -> float:
    """The most money that an investor could add by leaving `mw`. `terms` are its price, its cost and its max_mw.

    It either `shares` the room with the `others`' generation, or comes after it. This is the check on the solvers, so
    it uses none of their slopes: only profits, which are concave, in a golden-section search over every size.
    """
    price, cost, most = terms
    work = np.empty(BLOCK)

    def profit(size: float) -> float:
        return price * _earning(output, others, room, weight, shares, size, work) - cost * size

    low, high = 0.0, most
    left, right = high - _GOLDEN * high, _GOLDEN * high
    at_low, at_left, at_right, at_high = 0.0, profit(left), profit(right), profit(high)
    while high - low > 1e-12 * most:
        # A concave curve stays under each of its chords, continued beyond the chord's ends.
        outside = max(at_left, at_right) + abs(at_left - at_right) / _GOLDEN
        between = min(at_left + (at_left - at_low) * _GOLDEN, at_right + (at_right - at_high) * _GOLDEN)
        if max(outside, between) - max(at_low, at_left, at_right, at_high) <= _NEGLIGIBLE_MWH * price:
            break
        if at_left >= at_right:
            high, at_high, right, at_right = right, at_right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = profit(left)
        else:
            low, at_low, left, at_left = left, at_left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = profit(right)
    return max(0.0, max(at_low, at_left, at_right, at_high) - profit(mw))
