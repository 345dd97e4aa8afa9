"""The measures that go with an NPV. Each takes one project or arrays of them, and gives NaN where there is none."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._finance.terms import Project, Terms, part_year

_GROWTHS = np.sinh(np.linspace(np.arcsinh(-200), np.arcsinh(400), 140)) / 10
"""Values of log(1 + rate) at which to look for a change of sign, closest around 0."""
_HALVINGS = 56


def rate_of_return(terms: Terms, outlay: Any, cash: Floats) -> Floats:
    """The nominal rate at which `cash` just repays `outlay`. If late losses give two such rates, it is the higher."""
    outlay, by_year = np.broadcast_to(outlay, cash.shape[:-1]), np.moveaxis(cash, -1, 0).copy()

    def worth(growth: Floats) -> Floats:
        """By Horner's rule, from the last year, which may be a short one."""
        discount = np.exp(-growth)
        total = by_year[-1] * part_year(terms.lengths[-1], growth)
        for each in by_year[-2::-1]:
            total = (total + each) * discount
        return total

    with np.errstate(over="ignore", invalid="ignore"):
        pays = cash @ terms.discounts(np.expm1(_GROWTHS)).T > outlay[..., None]
        last = len(_GROWTHS) - 1 - pays[..., ::-1].argmax(axis=-1)
        low, high = _GROWTHS[last], _GROWTHS[np.minimum(last + 1, len(_GROWTHS) - 1)]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            above = worth(middle) > outlay
            low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.where((outlay > 0) & pays.any(axis=-1), np.expm1((low + high) / 2), np.nan)


def irr(terms: Terms, project: Project) -> Floats:
    return rate_of_return(terms, project.outlay, terms.cash(project))


def lcoe(terms: Terms, plant: Project) -> Floats:
    """The plant's discounted costs over its discounted delivered MWh, in today's money and before tax."""
    real = replace(terms, tax_rate=0, inflation=0)
    costs = plant.outlay + real.per_opex * plant.opex + real.per_market_mwh * plant.running_mwh
    return _over(costs, plant.delivered_mwh * (real.discounts(real.discount_rate) @ real.output))


def break_even_price(terms: Terms, project: Project) -> Floats:
    """The level real price for the whole life, in place of any curve or contract, at which the NPV is 0.

    Fees follow that price. Costs that are stated as a share of the price keep the money value that they have.
    """

    def at_one(its: Terms) -> Terms:
        return replace(its, levels=(1.0,), contract_years=0)

    received = tuple((at_one(payer), mwh) for payer, mwh in project.received)
    sales = project._replace(outlay=0.0, opex=0.0, running_mwh=0.0, received=received)
    costs = Project(outlay=project.outlay, opex=project.opex, running_mwh=project.running_mwh)
    return _over(-terms.npv(costs), at_one(terms).npv(sales))


def payback_years(terms: Terms, project: Project) -> float:
    """When one project's cash after tax, undiscounted, has first repaid its outlay."""
    cash = terms.cash(project) * terms.lengths
    owed = project.outlay - np.cumsum(cash)
    if project.outlay <= 0 or owed.min() > 0:
        return np.nan
    year = int(np.argmax(owed <= 0))
    return float(year + terms.lengths[year] * (1 + owed[year] / cash[year]))


def _over(top: Any, bottom: Any) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.asarray(bottom) > 0, np.divide(top, bottom) + 0, np.nan)
