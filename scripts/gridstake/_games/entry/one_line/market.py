"""The investors behind a line of one size: what each delivers under a rule, and could gain by changing its size."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._games.entry.market import Market
from gridstake._games.entry.one_line.alone import most_gained
from gridstake._games.entry.study import LIFO, ONE_OWNER, PRO_RATA


class Selling(NamedTuple):
    """The hours in which anything can be earned."""

    output: Floats
    room: Floats
    weight: Floats


@dataclass(frozen=True)
class LineMarket(Market):
    line_mw: float

    def suits(self, rule: str) -> bool:
        """Whether this folder's solvers apply: those who choose must rank the hours alike, and lose in none.

        One owner must also value all its plants alike, or it would mind which of them is curtailed.
        """
        if rule == ONE_OWNER:
            return not np.ptp(replace(self, fee=0).takings, axis=1).any()
        takings = self.takings[:, self.investors.followers]
        alike = not self._contracted or not np.diff(takings).any()
        return alike and bool((self.prices >= 0).all() and (self._weight >= 0).all())

    @cached_property
    def _contracted(self) -> bool:
        """Whether a contract changes which hours are worth most."""
        return bool(self.takings[0].any()) and not np.array_equal(self.hours.weight, self.hours.duration)

    @cached_property
    def prices(self) -> Floats:
        """What each investor keeps of a MWh at the mean price."""
        return self.takings.sum(axis=0)

    @cached_property
    def _weight(self) -> Floats:
        """What a MW in each hour brings a follower, over its price."""
        follower = next(iter(self.investors.followers), 0)
        if not self._contracted or self.prices[follower] <= 0:
            return self.hours.weight
        return self.takings[:, follower] / self.prices[follower] @ [self.hours.duration, self.hours.weight]

    @cached_property
    def room(self) -> Floats:
        return np.maximum(self.line_mw + self.hours.demand_mw, 0)

    @cached_property
    def selling(self) -> Selling:
        sells = (self.room > 0) & (self._weight > 0)
        if sells.all():
            return Selling(self.hours.output, self.room, self._weight)
        return Selling(self.hours.output.compress(sells, axis=1), self.room[sells], self._weight[sells])

    def at_sites(self, mw: Floats) -> Floats:
        return np.bincount(self.investors.site, mw, minlength=len(self.hours.sites)).astype(float)

    def sent(self, rule: str, mw: Floats) -> tuple[Floats, Floats]:
        """One owner does not mind whose output is curtailed, so its plants share as under Pro Rata."""
        hours, site = self.hours, self.investors.site
        if rule == LIFO:
            delivered, earning, spare = np.zeros(len(mw)), np.zeros(len(mw)), self.room.copy()
            for index in (index for index in self.investors.queue if mw[index]):
                sent = np.minimum(mw[index] * hours.output[site[index]], spare)
                delivered[index], earning[index] = sent @ hours.duration, sent @ hours.weight
                spare -= sent
        else:
            total = self.at_sites(mw) @ hours.output
            kept = np.divide(self.room, total, out=np.ones_like(total), where=total > self.room)
            delivered, earning = (mw * (hours.output @ (kept * each))[site] for each in (hours.duration, hours.weight))
        return delivered, earning

    def regrets(self, rule: str, mw: Floats) -> Floats:
        """What each could gain by changing its size while the others keep theirs. One owner counts the surplus."""
        if rule == ONE_OWNER and self.fee:
            return replace(self, fee=0).regrets(rule, mw)
        (output, room, weight), investors = self.selling, self.investors
        regrets, alike = np.zeros(len(mw)), dict[object, float]()
        total = np.zeros(len(room)) if rule == LIFO else self.at_sites(mw) @ output
        for index in investors.queue:
            own = output[investors.site[index]]
            terms = (self.prices[index], investors.cost[index], investors.max_mw[index])
            if rule == LIFO:
                total += mw[index] * own
            key = index if rule == LIFO else (investors.site[index], mw[index], terms)
            if key not in alike:
                alike[key] = most_gained(own, total - mw[index] * own, room, weight, rule == PRO_RATA, terms, mw[index])
            regrets[index] = alike[key]
        return regrets
