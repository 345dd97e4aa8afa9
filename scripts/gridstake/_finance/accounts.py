"""The accounts of what a game's players choose: cash flows, debt, returns, and the bridge to the NPV after tax."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import listing, warn
from gridstake._core.table import Table
from gridstake._finance import returns
from gridstake._finance.tables import BRIDGE, CASH_FLOWS, RETURNS
from gridstake._finance.terms import Project, Terms

_STEPS: dict[str, tuple[str, ...]] = {
    "price curve": ("levels",),
    "inflation": ("inflation",),
    "ageing": ("ageing",),
    "contract": ("strike", "contract_years"),
    "tax": ("tax_rate",),
}
"""The fields of `Terms` that each step of the bridge brings in."""


class Loan(NamedTuple):
    debt: float
    service: Floats
    interest: Floats


@dataclass(frozen=True)
class Investment:
    """What one player builds in a game's headline case."""

    player: str
    terms: Terms
    project: Project
    currency: str
    poor_year: Project | None = None
    """The same in a year whose energy nine in ten would beat, which lenders call P90."""
    plant: Project | None = None
    """The plant alone, where the project also has a line."""
    built: bool = True
    """If not, this is the best plan of a project that would not go ahead."""

    @cached_property
    def loan(self) -> Loan:
        """Payments follow the EBITDA, and the debt is their present value. A year with none pays nothing."""
        keys, years = self.terms.debt, self.terms.years
        if not (keys and keys.dscr and keys.years and keys.rate is not None):
            return Loan(0.0, np.zeros(len(years)), np.zeros(len(years)))
        service = np.where(years <= keys.years, self.terms.flows(self.project).ebitda.clip(0) / keys.dscr, 0)
        discounted = service * (1 + keys.rate) ** -years
        scale = min(1, keys.max_share * self.project.outlay / discounted.sum()) if discounted.any() else 0
        owed_at_start = scale * discounted[::-1].cumsum()[::-1] * (1 + keys.rate) ** (years - 1)
        return Loan(float(owed_at_start[0]), scale * service, keys.rate * owed_at_start)

    @property
    def _equity_cash(self) -> Floats:
        return self.terms.cash(self.project) - self.loan.service + self.terms.tax_rate * self.loan.interest

    def _cover(self) -> float:
        """The lowest ratio of EBITDA to debt service, if any one year were a poor one."""
        paying = self.loan.service > 0
        if self.poor_year is None or not paying.any():
            return math.nan
        return float((self.terms.flows(self.poor_year).ebitda[paying] / self.loan.service[paying]).min())

    def returns(self) -> dict[str, Any]:
        terms, project, equity = self.terms, self.project, self.project.outlay - self.loan.debt
        rate = float(returns.irr(terms, project))
        why = "nothing is paid at the start" if project.outlay <= 0 else "no rate makes its cash repay the outlay"
        found = {
            "npv": terms.npv(project),
            "irr": rate,
            "lcoe": returns.lcoe(terms, self.plant or project),
            "payback_years": returns.payback_years(terms, project),
            "break_even_price": returns.break_even_price(terms, project),
            "outlay": project.outlay,
            "debt": self.loan.debt,
            "equity_npv": terms.discounts(terms.nominal_rate) @ self._equity_cash - equity,
            # Rounding can leave a hair of equity where debt pays for everything.
            "equity_irr": returns.rate_of_return(terms, round(equity, 3), self._equity_cash),
            "p90_cover": self._cover(),
            "nominal_rate": terms.nominal_rate,
        }
        numbers = {name: None if math.isnan(value) else float(value) for name, value in found.items()}
        return numbers | {"no_irr": why if math.isnan(rate) else None, "currency": self.currency, "built": self.built}

    def cash_flows(self) -> pl.DataFrame:
        terms, flows, outlay = self.terms, self.terms.flows(self.project), float(self.project.outlay)
        cash = terms.cash(self.project)
        columns = {
            "outlay": (outlay, 0 * cash),
            "revenue": (0, flows.revenue),
            "opex": (0, flows.opex),
            "tax": (0, flows.ebitda - cash),
            "project": (-outlay, cash),
            "debt_service": (0, self.loan.service),
            "interest": (0, self.loan.interest),
            "equity": (self.loan.debt - outlay, self._equity_cash),
        }
        by_year = {name: np.append(start, later * terms.lengths) + 0 for name, (start, later) in columns.items()}
        return pl.DataFrame({"year": np.arange(len(cash) + 1), **by_year})

    def bridge(self) -> Iterator[tuple[str, float]]:
        """The NPV with level money and no tax, and then as each of the terms that it has is brought in."""

        def npv(brought_in: list[str]) -> float:
            def partly(terms: Terms) -> Terms:
                plain = Terms(
                    terms.life_years, terms.discount_rate, terms.levels[:1], write_off_years=terms.write_off_years
                )
                return replace(plain, **{name: getattr(terms, name) for step in brought_in for name in _STEPS[step]})

            received = tuple((partly(payer), mwh) for payer, mwh in self.project.received)
            return float(partly(self.terms).npv(self.project._replace(received=received)))

        yield "before tax", (last := npv([]))
        for count, step in enumerate(_STEPS, 1):
            if not math.isclose(found := npv(list(_STEPS)[:count]), last, rel_tol=1e-12):
                yield step, (last := found)

    def doubts(self) -> Iterator[str]:
        keys, ebitda = self.terms.debt, self.terms.flows(self.project).ebitda
        if not (keys and keys.years and self.project.outlay > 0):
            return
        if (short := np.flatnonzero(ebitda[: keys.years] <= 0) + 1).size:
            yield (
                f"has no cash to cover its debt in year {listing(short)}, as running costs take all its revenue. It "
                "pays nothing then, which no lender would accept. Shorten `finance.debt.years`."
            )
        if self._cover() < 1:
            yield (
                f"cannot cover its debt in a P90 year: its cash is {self._cover():.2f} times the payment. Raise "
                "`finance.debt.dscr`."
            )


def accounts(game: str, investment: Investment) -> Iterator[tuple[Table, pl.DataFrame]]:
    names = {"game": pl.lit(game), "player": pl.lit(investment.player)}
    for doubt in investment.doubts():
        warn(f"finance.debt: in `{game}`, '{investment.player}' {doubt}")
    yield RETURNS, pl.DataFrame([investment.returns()]).with_columns(**names)
    yield CASH_FLOWS, investment.cash_flows().with_columns(**names)
    yield BRIDGE, pl.DataFrame(list(investment.bridge()), ["step", "npv"], orient="row").with_columns(**names)
