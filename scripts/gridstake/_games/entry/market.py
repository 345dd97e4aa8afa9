"""The investors behind a line of one size at one fee: what each earns under a rule, and could gain by moving."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._games.entry.alone import most_gained
from gridstake._games.entry.hours import Hours
from gridstake._games.entry.study import LIFO, ONE_OWNER, PRO_RATA, Entry


class Investors(NamedTuple):
    site: Integers
    """A row of `Hours.output`."""
    cost: Floats
    """Money per MW a year."""
    max_mw: Floats
    leader: int | None = None

    @classmethod
    def of(cls, entry: Entry, sites: tuple[str, ...]) -> Self:
        each = [investor for investor in entry.investors for _ in range(investor.count)]
        return cls(
            np.array([sites.index(investor.site) for investor in each]),
            np.array([entry.yearly_cost(investor) for investor in each]),
            np.array([investor.max_mw for investor in each]),
            None if entry.leader is None else entry.names.index(entry.leader),
        )

    @property
    def followers(self) -> list[int]:
        return [index for index in range(len(self.site)) if index != self.leader]

    @property
    def standing_mw(self) -> Floats:
        """Plant that costs nothing, such as plant already built. More of it never hurts, so all of it is there."""
        return np.where(self.cost == 0, self.max_mw, 0.0)

    @property
    def queue(self) -> list[int]:
        """The order of connection."""
        return self.followers if self.leader is None else [self.leader, *self.followers]


class Outcome(NamedTuple):
    """A year of each investor, and what it pays the line's owner."""

    generated_mwh: Floats
    delivered_mwh: Floats
    earning_mwh: Floats
    profit: Floats
    fees: Floats


class Selling(NamedTuple):
    """The hours in which anything can be earned."""

    output: Floats
    room: Floats
    weight: Floats


@dataclass(frozen=True)
class Market:
    hours: Hours
    investors: Investors
    level: float
    line_mw: float
    fee: float

    @cached_property
    def room(self) -> Floats:
        return np.maximum(self.line_mw + self.hours.demand_mw, 0)

    @cached_property
    def selling(self) -> Selling:
        sells = (self.room > 0) & (self.hours.weight > 0)
        return Selling(self.hours.output.compress(sells, axis=1), self.room[sells], self.hours.weight[sells])

    @cached_property
    def prices(self) -> Floats:
        """What each investor keeps of a MWh at the mean price."""
        prices = np.full(len(self.investors.site), self.level * (1 - self.fee))
        if self.investors.leader is not None:
            prices[self.investors.leader] = self.level
        return prices

    def at_sites(self, mw: Floats) -> Floats:
        return np.bincount(self.investors.site, mw, minlength=len(self.hours.sites)).astype(float)

    def outcome(self, rule: str, mw: Floats) -> Outcome:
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
        generated = mw * (hours.output @ hours.duration)[site]
        profit = self.prices * earning - self.investors.cost * mw
        return Outcome(
            generated, np.minimum(delivered, generated), earning, profit, (self.level - self.prices) * earning
        )

    def regrets(self, rule: str, mw: Floats) -> Floats:
        """What each could gain by changing its size while the others keep theirs. One owner counts the surplus."""
        (output, room, weight), investors = self.selling, self.investors
        regrets, alike = np.zeros(len(mw)), dict[object, float]()
        total = np.zeros(len(room)) if rule == LIFO else self.at_sites(mw) @ output
        for index in investors.queue:
            own = output[investors.site[index]]
            price = self.level if rule == ONE_OWNER else self.prices[index]
            terms = (price, investors.cost[index], investors.max_mw[index])
            if rule == LIFO:
                total += mw[index] * own
            key = index if rule == LIFO else (investors.site[index], mw[index], terms)
            if key not in alike:
                alike[key] = most_gained(own, total - mw[index] * own, room, weight, rule == PRO_RATA, terms, mw[index])
            regrets[index] = alike[key]
        return regrets
