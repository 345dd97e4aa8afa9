"""The equilibrium behind one line under each rule, with the evidence for it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._games.entry.market import AGREEMENT, Equilibrium
from gridstake._games.entry.one_line.alone import last_in, take_turns
from gridstake._games.entry.one_line.interior import Kinds
from gridstake._games.entry.one_line.market import LineMarket, Selling
from gridstake._games.entry.one_line.together import together
from gridstake._games.entry.search import led
from gridstake._games.entry.study import LIFO, ONE_OWNER, PRO_RATA

_ROUNDS = 40


def equilibrium(market: LineMarket, rule: str, max_regret: float) -> Equilibrium:
    if rule == ONE_OWNER:
        return _one_owner(replace(market, fee=0), max_regret)
    leader = market.investors.leader
    respond = _in_turn(market) if rule == LIFO else _AtOnce(market)
    if leader is None:
        mw, leader_regret = respond(market.investors.standing_mw), 0.0
    else:
        mw, leader_regret = led(market, rule, respond, max_regret)

    def regrets(mw: Floats) -> Floats:
        found = market.regrets(rule, mw)
        if leader is not None:
            found[leader] = leader_regret
        return found

    starts = _other_starts(market, mw) if rule == PRO_RATA else ()
    others = (other for other in starts if regrets(other).max() <= max_regret)
    regret, furthest = regrets(mw), max(others, key=lambda other: np.abs(other - mw).sum(), default=None)
    return Equilibrium(mw, regret, bool(regret.max() <= max_regret), furthest)


class _Choosers(NamedTuple):
    """The investors who might build, and their kinds."""

    who: Integers
    kind: Integers
    kinds: Kinds


def _choosers(market: LineMarket, order: list[int], prices: Floats, *, rivals: bool, split: bool = False) -> _Choosers:
    """Leaves out standing plant, and any whose first MW would not pay even if it were never curtailed.

    `split` makes the first of each kind a kind of its own, so that alike investors are free to differ.
    """
    (site, cost, max_mw, *_), (output, _, weight) = market.investors, market.selling
    pays = (prices * (output @ weight)[site] > cost) & (cost > 0) & (max_mw > 0)
    who = np.array([each for each in order if pays[each]], dtype=int)
    numbers, kind = dict[object, int](), np.zeros(len(who), dtype=int)
    for place, each in enumerate(who):
        alike = (site[each], cost[each], max_mw[each])
        kind[place] = numbers.setdefault((alike, split and (alike, False) in numbers), len(numbers))
    first = who[np.unique(kind, return_index=True)[1]]
    firms, needed = np.bincount(kind).astype(float), cost[first] / prices[first]
    return _Choosers(who, kind, Kinds(site[first], firms, needed, max_mw[first], np.zeros(len(output)), rivals))


def _one_owner(market: LineMarket, max_regret: float) -> Equilibrium:
    (site, cost, max_mw, *_), (output, room, weight) = market.investors, market.selling
    mw, level = market.investors.standing_mw, market.prices[0]
    curtailed = (market.at_sites(mw) @ output > room).astype(float)
    who, kind, kinds = _choosers(market, market.investors.queue, market.prices, rivals=False)
    if len(who):
        sizes, curtailed, _ = together(output, room, weight, kinds._replace(fixed_mw=market.at_sites(mw)))
        mw[who] = sizes[kind]
    # Moving one size at a time cannot prove a joint optimum. The dual of the linear programme can: any degrees of
    # curtailment put a ceiling on the surplus.
    rents = np.maximum(level * (output @ (weight * (1 - curtailed)))[site] - cost, 0)
    ceiling = level * (weight * curtailed) @ room + rents @ max_mw
    surplus = level * weight @ np.minimum(market.at_sites(mw) @ output, room) - cost @ mw
    regret = market.regrets(ONE_OWNER, mw)
    return Equilibrium(mw, regret, bool(max(regret.max(), ceiling - surplus) <= max_regret))


def _in_turn(market: LineMarket) -> Callable[[Floats], Floats]:
    """The followers' answer under LIFO to the `committed` sizes: the leader's, and those of standing plant."""
    (site, cost, max_mw, *_), (output, room, weight) = market.investors, market.selling

    def respond(committed: Floats) -> Floats:
        mw, spare = committed.copy(), room.copy()
        for each in market.investors.queue:
            if each != market.investors.leader and cost[each] and market.prices[each]:
                mw[each] = last_in(output[site[each]], spare, weight, cost[each] / market.prices[each], max_mw[each])
            spare -= mw[each] * output[site[each]]
        return mw

    return respond


class _AtOnce:
    """The followers' simultaneous response under Pro Rata, starting from that to the leader's nearest sizes."""

    def __init__(self, market: LineMarket) -> None:
        self._market = market
        self._choosers = _choosers(market, market.investors.followers, market.prices, rivals=True)
        self._answers: dict[float, Floats] = {}

    def __call__(self, committed: Floats) -> Floats:
        (who, kind, kinds), selling, mw = self._choosers, self._market.selling, committed.copy()
        if len(who):
            size, kinds = float(committed.sum()), kinds._replace(fixed_mw=self._market.at_sites(committed))
            sizes, _, converged = together(*selling, kinds, *self._guess(size))
            if not converged:
                # The method has no guarantee in a game. It can fail where plant would be many times the room.
                sizes = _by_turns(selling, kinds, sizes, known=sizes, near=-1)
            self._answers[size], mw[who] = sizes, sizes[kind]
        return mw

    def _guess(self, size: float) -> tuple[Floats | None, float]:
        below = max((known for known in self._answers if known <= size), default=None)
        above = min((known for known in self._answers if known > size), default=None)
        if below is None or above is None:
            return None, 0
        share = (size - below) / (above - below)
        guess = (1 - share) * self._answers[below] + share * self._answers[above]
        return guess, 1e-3 + 0.1 * min(size - below, above - size) / float(above + self._choosers.kinds.firms @ guess)


def _other_starts(market: LineMarket, known: Floats) -> Iterator[Floats]:
    """Where the followers end up by taking turns: from nothing in either order, and from their largest sizes."""
    followers, near = market.investors.followers, AGREEMENT * known.sum()
    for order, share in ((followers, 0.0), (followers[::-1], 0.0), (followers, 1.0)):
        who, kind, kinds = _choosers(market, order, market.prices, rivals=True, split=True)
        if len(who) < 2:
            return
        mw = known.copy()
        mw[who] = 0
        kinds, aim = kinds._replace(fixed_mw=market.at_sites(mw)), np.bincount(kind, known[who]) / kinds.firms
        mw[who] = _by_turns(market.selling, kinds, share * kinds.max_mw, aim, near)[kind]
        if np.abs(mw - known).sum() > near + 1e-6:
            yield mw


def _by_turns(selling: Selling, kinds: Kinds, start: Floats, known: Floats, near: float) -> Floats:
    """Turns can be slow to end, so after some rounds the interior-point method goes on from where they stand."""
    sizes, ended = take_turns(selling, kinds, start, known, near, _ROUNDS)
    if ended:
        return sizes
    finished = together(*selling, kinds, sizes)
    return finished.mw if finished.converged else take_turns(selling, kinds, sizes, known, near, 25 * _ROUNDS)[0]
