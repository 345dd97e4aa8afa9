"""The equilibrium behind any constraints, found by taking turns, with the evidence for it.

Under LIFO the investors choose in turn, and that is usually the end of it. But a later arrival can still help or harm
an earlier one, by a counterflow or by an effect below the threshold, so under both rules they go on until nobody moves.
Profit need not be concave, so a resting place stands only if a search of each one's whole range finds nothing better.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._games.entry.market import AGREEMENT, Equilibrium
from gridstake._games.entry.meshed.market import MeshedMarket
from gridstake._games.entry.meshed.owner import one_owner
from gridstake._games.entry.search import best_size, led
from gridstake._games.entry.study import LIFO, ONE_OWNER

_FEW_HOURS, _THINNING = 2000, 7
_ROUGH, _FINE = 3e-4, 4e-7
"""Turns end when every stride is below this share of all the MW: on a few of the hours, and then on them all."""
_MOST_ROUNDS, _MOST_JUMPS = 150, 5
_REACH, _MOST_SKIPPED = 2.0, 15.0
"""The furthest that a turn may go, in strides; and the most rounds that a steady drift is carried on by."""


def equilibrium(market: MeshedMarket, rule: str, max_regret: float) -> Equilibrium:
    if rule == ONE_OWNER:
        return one_owner(market, max_regret)
    rivals, leader = _Rivals(market, rule, max_regret), market.investors.leader
    if leader is None:
        mw, regret = rivals.settled(rivals.respond(market.investors.standing_mw))
    else:
        mw, leader_regret = led(market, rule, rivals.respond, max_regret)
        regret = rivals.best_moves(mw)[1]
        regret[leader] = leader_regret
    furthest = max(rivals.others(mw), key=lambda other: np.abs(other - mw).sum(), default=None)
    return Equilibrium(mw, regret, bool(regret.max() <= max_regret), furthest)


class _Rivals:
    """The followers who have a choice to make."""

    def __init__(self, market: MeshedMarket, rule: str, max_regret: float) -> None:
        investors = market.investors
        self._market, self._rule, self._max_regret = market, rule, max_regret
        self._few = market
        if len(market.hours.weight) > _FEW_HOURS:
            self._few = replace(market, hours=market.hours.thinned(_THINNING))
        free = investors.max_mw > investors.standing_mw
        self._who = [each for each in investors.queue if free[each] and each != investors.leader]
        self._answers: dict[float, Floats] = {}

    def respond(self, committed: Floats) -> Floats:
        """Where they rest beside the `committed` sizes. A leader's next size starts from the answer to its nearest."""
        total, mw = float(committed.sum()), committed.copy()
        if self._answers:
            nearest = min(self._answers, key=lambda known: abs(known - total))
            mw[self._who], stride = self._answers[nearest][self._who], abs(nearest - total) / 2
            mw = self._turns(self._market, mw, stride, _FINE)
        else:
            mw = self._finished(self._roughly(mw, self._who if self._rule == LIFO else []))
        self._answers[total] = mw
        return mw

    def settled(self, mw: Floats) -> tuple[Floats, Floats]:
        """Whoever gains most by a size far from its own jumps there, and the turns go on. Also gives the regrets."""
        sizes, gains = self.best_moves(mw)
        for _ in range(_MOST_JUMPS):
            if gains.max() <= self._max_regret:
                break
            jumped = np.where(np.arange(len(mw)) == gains.argmax(), sizes, mw)
            mw = self._turns(self._market, jumped, np.abs(jumped - mw).sum() / 8, _FINE, last=int(gains.argmax()))
            sizes, gains = self.best_moves(mw)
        return mw, gains

    def best_moves(self, mw: Floats) -> tuple[Floats, Floats]:
        """Each one's best size over its whole range while the others keep theirs, and what it would gain by it."""
        sizes, gains, most = mw.copy(), np.zeros(len(mw)), self._market.investors.max_mw
        for each in self._who:
            profit = partial(self._market.profit, self._rule, mw, each)
            sizes[each], best = best_size(profit, most[each], self._max_regret / 10)
            gains[each] = max(best - profit(mw[each]), 0)
        return sizes, gains

    def others(self, known: Floats) -> Iterator[Floats]:
        """Equilibria far from the `known` one: from nothing built in either order, and from everything built."""
        if len(self._who) < 2:
            return
        nothing, everything = known.copy(), known.copy()
        nothing[self._who], everything[self._who] = 0, self._market.investors.max_mw[self._who]
        near = AGREEMENT * known[self._who].sum()
        # Fewer hours move an equilibrium a little, so other starts are compared with where they move this one.
        seen = [self._turns(self._few, known, near / 4, _ROUGH)]
        for start, order in ((nothing, self._who), (nothing, self._who[::-1]), (everything, self._who)):
            rough = self._roughly(start, order)
            if min(np.abs(rough - each).sum() for each in seen) > near:
                seen.append(rough)
                if np.abs((mw := self._finished(rough)) - known).sum() > near + 1e-6:
                    mw, gains = self.settled(mw)
                    if gains.max() <= self._max_regret and np.abs(mw - known).sum() > near + 1e-6:
                        yield mw

    def _roughly(self, start: Floats, order: Sequence[int]) -> Floats:
        """On a few of the hours. Those in `order` first take their best of all sizes, one after another."""
        mw, market, most = start.copy(), self._few, self._market.investors.max_mw
        for each in order:
            profit = partial(market.profit, self._rule, mw, each)
            mw[each] = best_size(profit, most[each], 1e-4 * market.investors.cost[each] * most[each])[0]
        return self._turns(market, mw, 0.01 * (mw[self._who].sum() or most[self._who].sum() / 10), _ROUGH)

    def _finished(self, rough: Floats) -> Floats:
        return self._turns(self._market, rough, 3 * _ROUGH * rough.sum(), _FINE)

    def _turns(self, market: MeshedMarket, start: Floats, stride: float, rest: float, last: int = -1) -> Floats:
        """Each in turn steps towards the nearest peak of its profit, until all strides are `rest` of the total MW.

        A stride doubles while its steps go as far as they may in one direction, and halves near a peak. A sharp peak
        needs a shorter one still, as missing it by a hair costs more than `max_regret`.
        """
        mw, most = start.copy(), market.investors.max_mw
        if not self._who:
            return mw
        least_mw, sharpest = 1e-3 * most[self._who].min(), self._max_regret / 10 if rest == _FINE else np.inf
        strides, steps = np.full(len(mw), max(stride, rest * (mw.sum() + least_mw))), np.zeros(len(mw))
        for _ in range(_MOST_ROUNDS):
            before, at_rest, resting_mw = steps.copy(), True, rest * (mw.sum() + least_mw)
            for each in sorted(self._who, key=lambda each: each == last):
                size, bend = _step(partial(market.profit, self._rule, mw, each), mw[each], strides[each], most[each])
                mw[each], steps[each] = size, size - mw[each]
                onward, length = steps[each] * before[each] >= 0, abs(steps[each]) / strides[each]
                hurried = onward and length > 0.99 * _REACH
                at_rest &= strides[each] < 2 * resting_mw and bend <= sharpest and not hurried
                if hurried:
                    strides[each] *= 2
                elif (length < 1 or not onward) and (strides[each] > resting_mw or bend > sharpest):
                    strides[each] /= 2
            if at_rest:
                break
            if self._rule != LIFO and (skipped := _rounds_to_skip(before, steps)):
                mw, steps = (mw + skipped * steps).clip(0, most), np.zeros(len(mw))
        return mw


def _step(profit: Callable[[float], float], size: float, stride: float, most: float) -> tuple[float, float]:
    """The peak of a parabola through three sizes a `stride` apart, and how far they bend from a straight line."""
    stride = min(stride, most / 2)
    middle = min(max(size, stride), most - stride)
    below, at, above = (profit(middle + side * stride) for side in (-1, 0, 1))
    slope, bend = (above - below) / 2, 2 * at - below - above
    strides = slope / bend if bend * _REACH > abs(slope) else _REACH * np.sign(slope)
    return min(max(middle + strides * stride, 0), most), bend


def _rounds_to_skip(before: Floats, step: Floats) -> float:
    """Near rivals trade MW back and forth in steps that shrink by one ratio, so the rest of them can be summed."""
    lengths = float(np.linalg.norm(before)), float(np.linalg.norm(step))
    if not all(lengths) or before @ step < 0.98 * lengths[0] * lengths[1] or lengths[1] >= lengths[0]:
        return 0
    return min(lengths[1] / (lengths[0] - lengths[1]), _MOST_SKIPPED)
