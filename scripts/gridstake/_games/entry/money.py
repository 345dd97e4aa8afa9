"""Each player's terms, folded into level yearly sums.

A player's *profit* is the real sum which, paid in each year of its life, has its NPV after tax. So to choose by profit
is to choose by NPV. Without `finance` it is simply a year's revenue less a year's costs.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.store.tables import Tables
from gridstake._finance.study import Finance
from gridstake._finance.terms import Project, Terms
from gridstake._games.entry.market import Investors, Rates
from gridstake._games.entry.study import Case, Entry, Investor
from gridstake._series.record import Record


def annuity(terms: Terms) -> float:
    """The NPV of a profit of 1."""
    return terms.per_opex / (1 - terms.tax_rate)


class Money:
    def __init__(self, entry: Entry, finance: Finance | None, level: float) -> None:
        self.entry, self._generators = entry, list(entry.generators.values())
        by_project = {each.name: Terms.of(entry.terms_of(finance, each), level) for each in entry.projects}
        self.terms = [by_project[each.name] for each in self._generators]
        """By generator, as are all the arrays here."""
        self.leader = None if entry.leader is None else list(entry.generators).index(entry.leader)
        stated = Terms.of(entry.terms_of(finance, entry.owner), level)
        self.owner = stated if self.leader is None else self.terms[self.leader]
        self.level = stated.level
        own = [[each.per_earning_mwh, each.per_delivered_mwh, each.per_market_mwh] for each in self.terms]
        received = np.array([self.owner.per_received_mwh(each) for each in self.terms]) / annuity(self.owner)
        earning, delivered, paid = np.transpose(own) / [annuity(each) for each in self.terms]
        self.rates = Rates(earning, delivered, paid, received)

    @classmethod
    def of(cls, tables: Tables, entry: Entry, finance: Finance | None) -> Self:
        curve = finance and finance.price_curve
        stated = curve[0] if isinstance(curve, tuple) else entry.price_per_mwh
        return cls(entry, finance, stated or Record.of(tables).price_level())

    def _yearly(self, projects: Sequence[Project]) -> Floats:
        return np.array([-terms.npv(each) / annuity(terms) for terms, each in zip(self.terms, projects, strict=True)])

    def investors(self, sites: tuple[str, ...]) -> Investors:
        return Investors(
            np.array([sites.index(each.site) for each in self._generators]),
            self._yearly([plant(each, 1) for each in self._generators]) + 0.0,
            np.array([each.max_mw for each in self._generators], dtype=float),
            self.leader,
            len(self.entry.standing),
        )

    def capital_costs(self) -> Floats:
        """The part of a MW's yearly cost that `risk.capex` moves: all of it, where the study does not split it."""
        costs = (plant(each, 1) for each in self._generators)
        return self._yearly([each._replace(opex=0) if each.outlay else each for each in costs])

    def network_cost(self, case: Case) -> float:
        """Of the line and the upgrade, a year after tax."""
        return (1 - self.owner.tax_rate) * self.entry.network_cost(case)


def plant(investor: Investor, mw: float) -> Project:
    """Its costs. A whole yearly cost is paid as a lease would be: it follows inflation, and is set against tax."""
    if investor.cost_per_mw_year is not None:
        return Project(opex=mw * investor.cost_per_mw_year)
    return Project(outlay=1000 * mw * (investor.capex_per_kw or 0), opex=1000 * mw * (investor.opex_per_kw_year or 0))
