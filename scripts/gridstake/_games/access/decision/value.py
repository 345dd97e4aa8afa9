"""What each of the candidate's designs is worth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from gridstake._finance import returns
from gridstake._finance.accounts import Investment
from gridstake._finance.terms import Project, Terms
from gridstake._games.access.decision.losses import yearly_band
from gridstake._games.access.decision.years import Years
from gridstake._games.access.parts import Design
from gridstake._games.access.study import Access
from gridstake._sampling.bands import band
from gridstake._sampling.study import Risk

OFFERED, FIRM = "offered", "firm"
SIZES = ("capacity_mw", "beside_mw", "battery_mwh")
"""The fields of a design that its owner chooses. A place in the queue is given."""
_BANDS_AT_ONCE = 1000
"""Designs times queues. Each takes a thousand points or so of memory."""
_NPV_BAND = ("npv_p10", "npv_p90", "chance_of_loss")


@dataclass(frozen=True)
class Appraisal:
    """The candidate's designs on one connection."""

    years: Years
    access: Access
    terms: Terms
    risk: Risk

    @classmethod
    def of(cls, table: pl.DataFrame, rule: str | None, access: Access, terms: Terms, risk: Risk) -> Self:
        """From `access_years`, under a rule; or on a firm connection, if that is None."""
        return cls(Years.of(table, rule, whole_record=True), access, terms, risk)

    def only(self, *designs: Design) -> Self:
        return replace(self, years=self.years.only(*designs))

    def all_built(self) -> Self:
        return replace(self, years=self.years.all_built())

    @cached_property
    def _projects(self) -> Project:
        """By period, queue and design."""
        assert self.access.costs
        outlay, opex = self.access.costs.of(*(self.years.designs[size].to_numpy() for size in SIZES))
        return Project(self.years.energy["delivered_mwh"], self.years.energy["earning_mwh"], outlay, opex)

    @cached_property
    def _expected(self) -> Project:
        """By design."""
        delivered_mwh, earning_mwh = map(self.years.expected, self._projects[:2])
        return self._projects._replace(delivered_mwh=delivered_mwh, earning_mwh=earning_mwh)

    def values(self) -> pl.DataFrame:
        """The rows of `access_value`, less their rule, connection and band."""
        project = self._expected
        found = {name: getattr(project, name) for name in ("delivered_mwh", "earning_mwh", "outlay")} | {
            "npv": self.terms.npv(project),
            "irr": returns.irr(self.terms, project),
            "break_even_price": returns.break_even_price(self.terms, project),
        }
        return self.years.designs.hstack(pl.DataFrame(found, nan_to_null=True))

    def bands(self) -> pl.DataFrame:
        """Each design's NPV in the years to come. Energy, price and capex are independent of each other."""
        years, terms, risk, projects = self.years, self.terms, self.risk, self._projects
        found = np.full((len(_NPV_BAND), years.designs.height), np.nan)
        if years.count:
            npv = terms.npv(projects)
            weather = years.outlook(npv, terms.life_years, risk, terms.discount_rate)
            price = (risk.price or 0) * terms.per_earning_mwh * projects.earning_mwh[0]
            capex = (risk.capex or 0) * terms.per_outlay * projects.outlay
            others = np.sqrt(years.bias(npv, risk) ** 2 + price**2 + capex**2)
            step = max(1, _BANDS_AT_ONCE // len(years.chances))
            for some in (np.s_[:, start : start + step] for start in range(0, years.designs.height, step)):
                ways = weather._replace(mean=weather.mean[some], scale=weather.scale[some])
                spread = band(ways, list(years.chances), plus=others[some])
                found[some] = spread.p10, spread.p90, spread.chance_of_loss
        return pl.DataFrame(dict(zip(_NPV_BAND, found, strict=True)), nan_to_null=True)

    def investment(self, design: Design) -> Investment:
        one = self.only(design)
        project, poor_year = Project(*(each.item() for each in one._expected[:4])), None
        if one.years.count:
            delivered, earning = (yearly_band(one.years, each, 1, self.risk).p10.item() for each in one._projects[:2])
            poor_year = project._replace(delivered_mwh=delivered, earning_mwh=earning)
        return Investment(self.access.own.name, self.terms, project, self.access.currency, poor_year)


def value_table(table: pl.DataFrame, access: Access, terms: Terms, risk: Risk) -> Iterator[pl.DataFrame]:
    """The rows of `access_value`, from those of `access_years`."""

    def valued(rule: str | None) -> pl.DataFrame:
        appraisal = Appraisal.of(table, rule, access, terms, risk)
        return appraisal.values().hstack(appraisal.bands())

    firm = valued(None).drop("place")
    for rule in access.rules:
        offered = valued(rule)
        everywhere = offered.select(Design._fields).join(firm, on=SIZES, maintain_order="left")
        for connection, rows in ((OFFERED, offered), (FIRM, everywhere.select(offered.columns))):
            yield rows.with_columns(access_rule=pl.lit(rule), connection=pl.lit(connection))
