"""One player's terms, and what they make of a project's energy and costs. docs/finance.md has the conventions.

An NPV is linear in every field of a `Project`, so the terms fold into a few factors. Games choose by those, and their
stored energies need never hold money.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._finance.study import Debt, Finance


class Project(NamedTuple):
    """An investment's first year. Each field is a number, or an array of cases; they broadcast."""

    delivered_mwh: Any = 0.0
    earning_mwh: Any = 0.0
    """The same, with each hour weighted by its price."""
    outlay: Any = 0.0
    opex: Any = 0.0
    running_mwh: Any = 0.0
    """Costs that are stated as a share of the price: that share, times the MWh generated."""
    paid_mwh: Any = 0.0
    """The fee's share of `earning_mwh`, and anything else that it pays another player at the market's price."""
    received: tuple[tuple["Terms", Any], ...] = ()
    """The terms and the `paid_mwh` of each player that pays it."""


class Flows(NamedTuple):
    """Nominal money in each year from the first, along the last axis. A last year that is short shows a whole one's."""

    revenue: Floats
    """Sales, with fees received and less fees paid."""
    opex: Floats
    allowance: Floats

    @property
    def ebitda(self) -> Floats:
        return self.revenue - self.opex


def part_year(length: Any, growth: Floats) -> Floats:
    """What 1 a year for `length` of a year is worth at that year's start. `growth` is log(1 + rate)."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(np.abs(growth) > 1e-100, -np.expm1(-length * growth) / np.expm1(growth), length)


@dataclass(frozen=True)
class Terms:
    life_years: float
    discount_rate: float
    """Real."""
    levels: tuple[float, ...]
    """The real price in each year. The last is held."""
    inflation: float = 0
    ageing: float = 0
    strike: float = 0
    contract_years: int = 0
    tax_rate: float = 0
    write_off_years: int = 1
    debt: Debt | None = None

    @classmethod
    def of(cls, keys: Finance, level: float | None) -> Self:
        """`keys` come from `Financed.terms_of`. `level` is the game's price, which a price curve replaces."""
        assert keys.life_years
        assert keys.discount_rate is not None
        levels = keys.price_curve or (level,)
        assert isinstance(levels, tuple)
        contract, tax = keys.contract, keys.tax
        return cls(
            keys.life_years,
            keys.discount_rate,
            tuple(map(float, levels)),  # type: ignore[arg-type]
            keys.inflation,
            keys.ageing,
            strike=(contract and contract.strike_per_mwh) or 0,
            contract_years=(contract.years or math.ceil(keys.life_years)) if contract else 0,
            tax_rate=(tax and tax.rate) or 0,
            write_off_years=(tax and tax.write_off_years) or max(1, math.floor(keys.life_years)),
            debt=keys.debt,
        )

    @property
    def nominal_rate(self) -> float:
        return self.discount_rate + self.inflation + self.discount_rate * self.inflation

    @cached_property
    def years(self) -> Floats:
        return np.arange(1.0, math.ceil(self.life_years) + 1)

    @property
    def lengths(self) -> Floats:
        """Of each year: 1, but for what is left at the end of a life that is not a whole number of them."""
        return np.minimum(self.life_years - self.years + 1, 1)

    def discounts(self, rate: Any) -> Floats:
        """What 1 a year, paid at the end of each year, is worth today at a nominal `rate` or an array of them."""
        growth = np.log1p(np.asarray(rate, dtype=float))[..., None]
        with np.errstate(over="ignore", invalid="ignore"):
            return np.exp(-(self.years - 1) * growth) * part_year(self.lengths, growth)

    @cached_property
    def _after_tax(self) -> Floats:
        return (1 - self.tax_rate) * self.discounts(self.nominal_rate)

    @cached_property
    def _index(self) -> Floats:
        return (1 + self.inflation) ** (self.years - 1)

    @cached_property
    def output(self) -> Floats:
        """Each year's, over the first's."""
        return (1 - self.ageing) ** (self.years - 1)

    @cached_property
    def _market(self) -> Floats:
        """What an earning MWh of the first year brings in each year."""
        levels = np.array(self.levels)[np.minimum(self.years.astype(int), len(self.levels)) - 1]
        return self._index * self.output * levels

    @cached_property
    def _contract(self) -> Floats:
        return np.where(self.years <= self.contract_years, self._index * self.output * self.strike, 0)

    @cached_property
    def _merchant(self) -> Floats:
        return np.where(self.years <= self.contract_years, 0, self._market)

    def _paid_by(self, payer: "Terms") -> Floats:
        """The payer's `_market` in this player's years. Nothing is paid after the payer's life."""
        shared = min(len(self.years), len(payer.years))
        paid = np.zeros(len(self.years))
        paid[:shared] = payer._market[:shared] * np.minimum(payer.lengths[:shared] / self.lengths[:shared], 1)
        return paid

    @cached_property
    def _allowance(self) -> Floats:
        return np.where(self.years <= self.write_off_years, 1 / self.write_off_years, 0)

    @property
    def per_earning_mwh(self) -> float:
        """The NPV after tax of an earning MWh a year: in the years outside any contract."""
        return float(self._after_tax @ self._merchant)

    @property
    def per_delivered_mwh(self) -> float:
        """The same of a delivered MWh a year, in the contract's years."""
        return float(self._after_tax @ self._contract)

    @property
    def per_market_mwh(self) -> float:
        """The same of a MWh a year at the market's price in all years: of `running_mwh` and of `paid_mwh`."""
        return float(self._after_tax @ self._market)

    def per_received_mwh(self, payer: "Terms") -> float:
        return float(self._after_tax @ self._paid_by(payer))

    @property
    def per_opex(self) -> float:
        """The present cost after tax of 1 a year in today's money. An NPV over this is its level yearly equal."""
        return float(self._after_tax @ self._index)

    @cached_property
    def per_outlay(self) -> float:
        """The cost of 1 at the start, less the tax that writing it off saves."""
        return 1 - self.tax_rate * float(self.discounts(self.nominal_rate) @ self._allowance)

    @property
    def level(self) -> float:
        """The one real market price that would be worth as much as the curve."""
        flat = replace(self, levels=(1.0,))
        return self.levels[0] if len(set(self.levels)) == 1 else self.per_market_mwh / flat.per_market_mwh

    def npv(self, project: Project) -> Any:
        sales = self.per_earning_mwh * project.earning_mwh + self.per_delivered_mwh * project.delivered_mwh
        fees = sum(self.per_received_mwh(payer) * mwh for payer, mwh in project.received)
        costs = self.per_opex * project.opex + self.per_outlay * project.outlay
        return sales + fees - self.per_market_mwh * (project.paid_mwh + project.running_mwh) - costs

    def flows(self, project: Project) -> Flows:
        by_year = np.multiply.outer
        revenue = by_year(project.earning_mwh, self._merchant) + by_year(project.delivered_mwh, self._contract)
        revenue = revenue - by_year(project.paid_mwh, self._market)
        for payer, mwh in project.received:
            revenue = revenue + by_year(mwh, self._paid_by(payer))
        opex = by_year(project.opex, self._index) + by_year(project.running_mwh, self._market)
        return Flows(*np.broadcast_arrays(revenue, opex, by_year(project.outlay, self._allowance)))

    def cash(self, project: Project) -> Floats:
        """The project's, after tax, in each year from the first."""
        flows = self.flows(project)
        return flows.ebitda - self.tax_rate * (flows.ebitda - flows.allowance)
