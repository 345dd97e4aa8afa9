"""What each of the candidate's designs is worth, and which one to build."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from gridstake._finance import returns
from gridstake._finance.accounts import Investment
from gridstake._finance.study import Finance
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


def candidate_terms(access: Access, finance: Finance | None, level: float) -> Terms:
    """`level` is the section's price, which the candidate's own or a price curve replaces."""
    own = access.own.price_per_mwh
    keys = access.terms_of(finance, access.costs)
    return Terms.of(keys, level) if own is None else Terms.of(keys.without("price_curve"), own)


@dataclass(frozen=True)
class Appraisal:
    """The candidate's designs on one connection."""

    years: Years
    access: Access
    terms: Terms
    risk: Risk

    def only(self, *designs: Design) -> Self:
        return type(self)(self.years.only(*designs), self.access, self.terms, self.risk)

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
        appraisal = Appraisal(Years.of(table, rule, whole_record=True), access, terms, risk)
        return appraisal.values().hstack(appraisal.bands())

    firm = valued(None).drop("place")
    for rule in access.rules:
        offered = valued(rule)
        everywhere = offered.select(Design._fields).join(firm, on=SIZES, maintain_order="left")
        for connection, rows in ((OFFERED, offered), (FIRM, everywhere.select(offered.columns))):
            yield rows.with_columns(access_rule=pl.lit(rule), connection=pl.lit(connection))


Row = dict[str, Any]


def design_of(row: Row) -> Design:
    return Design._make(row[key] for key in Design._fields)


def best_of(values: pl.DataFrame) -> Row:
    """The design with the highest NPV. Of equals, the one that costs least."""
    return values.sort("npv", "outlay", descending=[True, False], maintain_order=True).row(0, named=True)


def edges(best: Row, access: Access) -> Iterator[tuple[str, str]]:
    """Each size of the `best` design that is the `largest` or `smallest` of several, so that another may do better."""
    for key in (key for key in SIZES if len(access.sweeps()[key]) > 1):
        smallest, *_, largest = access.sweeps()[key]
        if best[key] == largest:
            yield key, "largest"
        elif best[key] == smallest > 0:
            yield key, "smallest"


def doubt_edges(values: pl.DataFrame, access: Access) -> Iterator[str]:
    """`values` are those as offered, in the candidate's own place. A small plant that loses least is no best design."""
    best = best_of(values)
    for key, end in edges(best, access):
        if best["npv"] > 0 or end == "largest":
            yield (
                f"access.candidate.{key}: the best design has {best[key]:g}, the {end} that was tried, so a "
                f"{end.removesuffix('st')}r one may be better. Widen the range."
            )
