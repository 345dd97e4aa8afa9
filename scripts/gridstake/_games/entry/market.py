"""The investors in one case of the game, and what each makes of the energy that it delivers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._games.entry.hours import Hours

AGREEMENT = 0.02
"""Two equilibria count as one if their sizes differ, summed over the investors, by at most this share of the total."""


class Investors(NamedTuple):
    site: Integers
    """A row of `Hours.output`."""
    cost: Floats
    """Money per MW a year."""
    max_mw: Floats
    leader: int | None = None
    standing: int = 0
    """So many come first that are built already."""

    @property
    def followers(self) -> list[int]:
        return [index for index in range(len(self.site)) if index != self.leader]

    @property
    def standing_mw(self) -> Floats:
        """Plant that costs nothing is taken to be built, so all of it is there."""
        return np.where(self.cost == 0, self.max_mw, 0.0)

    @property
    def queue(self) -> list[int]:
        """The order of connection."""
        return sorted(range(len(self.site)), key=lambda index: (index >= self.standing, index != self.leader))


class Rates(NamedTuple):
    """Money a year after tax, for a MWh a year. Each is by investor, or one number for all."""

    earning: Floats | float
    """For a MWh weighted by its price, in the years that it sells in the market."""
    delivered: Floats | float
    """For any MWh, in the years of a contract."""
    paid: Floats | float
    """What a fee of 100% on an earning MWh would cost the investor."""
    received: Floats | float
    """What that would be worth to the owner, on the owner's terms."""

    @classmethod
    def level(cls, price: float) -> Self:
        return cls(price, 0.0, price, price)


class Outcome(NamedTuple):
    """A year of each investor."""

    generated_mwh: Floats
    delivered_mwh: Floats
    earning_mwh: Floats
    profit: Floats
    fees: Floats
    """What its fee is worth to the owner."""
    surplus: float
    """The worth of all the energy, less the cost of the plant. A fee only passes between players."""


class Equilibrium(NamedTuple):
    mw: Floats
    regret: Floats
    settled: bool
    other_mw: Floats | None = None
    """The furthest other equilibrium that was found."""


@dataclass(frozen=True)
class Market(ABC):
    hours: Hours
    investors: Investors
    rates: Rates
    fee: float

    @abstractmethod
    def sent(self, rule: str, mw: Floats) -> tuple[Floats, Floats]:
        """Each investor's MWh delivered, and the same weighted by price."""

    @cached_property
    def fees(self) -> Floats:
        """By investor: a leader pays none."""
        return np.where(np.arange(len(self.investors.site)) == self.investors.leader, 0.0, self.fee)

    @cached_property
    def takings(self) -> Floats:
        """What each investor keeps of a MWh delivered, and of a MWh weighted by price: a row for each, as in `sent`."""
        return np.array(np.broadcast_arrays(self.rates.delivered, self.rates.earning - self.fees * self.rates.paid))

    @cached_property
    def _yearly_mwh(self) -> Floats:
        return (self.hours.output @ self.hours.duration)[self.investors.site]

    def outcome(self, rule: str, mw: Floats) -> Outcome:
        (delivered, earning), generated = self.sent(rule, mw), mw * self._yearly_mwh
        delivered = np.minimum(delivered, generated)
        before_fee = self.rates.earning * earning + self.rates.delivered * delivered - self.investors.cost * mw
        paid, received = (self.fees * rate * earning for rate in (self.rates.paid, self.rates.received))
        return Outcome(generated, delivered, earning, before_fee - paid, received, float(before_fee.sum()))
