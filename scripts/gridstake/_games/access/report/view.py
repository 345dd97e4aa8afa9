"""The results as the report sees them: one lead weather, and one number for each of the candidate's designs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import counted
from gridstake._core.sections import values
from gridstake._core.store.tables import Tables
from gridstake._core.table import Table
from gridstake._finance.terms import Terms
from gridstake._games.access.decision.choice import Choice
from gridstake._games.access.decision.prices import candidate_terms
from gridstake._games.access.parts import Design
from gridstake._games.access.study import Access
from gridstake._games.access.tables import BANDS, CANDIDATE, DESIGN, DESIGNS, OUTCOMES, RISK, VALUE
from gridstake._report.words import RULE_NAMES
from gridstake._sampling.study import best_first
from gridstake._series.study.sections import Demand
from gridstake._study.basis import Basis


class Case(NamedTuple):
    sampler: str
    correlation: float | None = None


@dataclass(frozen=True)
class AccessView:
    tables: Tables
    access: Access
    basis: Basis

    @property
    def weibull(self) -> Case | None:
        """The first method at the highest correlation, which by default is the paper's case."""
        weibull = self.access.weibull
        return Case(weibull.methods[0], values(weibull.correlation)[-1]) if weibull else None

    @property
    def cases(self) -> list[Case]:
        """The record's, with `blocks` first for its bands; and then the Weibull case."""
        own = map(Case, best_first(self.access.record_samplers(self.basis)))
        return [*own, *filter(None, [self.weibull])]

    @property
    def lead(self) -> Case:
        return self.cases[0]

    @property
    def title(self) -> str:
        if self.access.costs:
            return "Connection decision"
        return "Connection assessment" if self.access.is_connection else "Curtailment rules"

    @property
    def setting(self) -> str:
        access = self.access
        capacity = sum(generator.capacity_mw + generator.beside_mw for generator in access.generators)
        limit = _demand(access.demand) if access.demand else f"a limit of {access.limit_mw or 0:g} MW"
        if access.constraints:
            limit = counted(len(access.constraints), "constraint")
        if access.on_network:
            limit = f"the network's branches and {limit}" if access.all_constraints else "the network's branches"
        elif not access.all_constraints:
            limit = "their own export limits alone"
        return f"The generators have {capacity:,.6g} MW in all, behind {limit}."

    @property
    def rules(self) -> list[str]:
        return [RULE_NAMES[rule] for rule in self.access.rules]

    def shown(self, most: int) -> list[str]:
        """The names of about the `most` generators that a chart holds, with the first, the last and the candidate."""
        names = self.access.names
        even = np.linspace(0, len(names) - 1, min(len(names), most)).round().astype(int)
        return [names[index] for index in sorted({*even, self.access.candidate_index or 0})]

    def omitted(self, most: int) -> str:
        """For the caption of a chart of those `shown`."""
        shown, every = len(self.shown(most)), len(self.access.generators)
        told = f"It shows {shown} of the {every:,} generators, spread along the queue; the tables have them all."
        return told if shown < every else ""

    @property
    def queue_in_doubt(self) -> bool:
        return min(self.access.chances()) < 1

    @cached_property
    def risk(self) -> pl.DataFrame | None:
        """The candidate's bands, if there is a whole year of record to rest them on."""
        rows = self.read(RISK) if self.tables.has(RISK) else None
        return None if rows is None or rows.is_empty() else rows

    @cached_property
    def designs(self) -> pl.DataFrame:
        """What the candidate can expect in each design. Every figure for it comes from here, so each has one number."""
        if self.tables.has(DESIGNS):
            return self.read(DESIGNS)
        # On Weibull wind alone there is no record, so these are means over the realisations.
        design = [column.name for column in DESIGN]
        return self.read(CANDIDATE, self.lead).pivot("quantity", index=["rule", *design], values="mean")

    @cached_property
    def terms(self) -> Terms:
        return candidate_terms(self.tables, self.access, self.basis.finance)

    def choice(self, access_rule: str | None = None) -> Choice:
        """By default, under the first rule."""
        return Choice.of(self.tables.read(VALUE), self.access, access_rule or self.access.rules[0])

    def sweep(self, key: str) -> pl.DataFrame:
        """The designs that differ from the candidate's own in `key` alone."""
        own = self.access.offer()._asdict()
        return self.designs.filter(**{other: size for other, size in own.items() if other != key})

    def expected(self, rule: str, design: Design | None = None) -> dict[str, Any]:
        """One row of `designs`: by default, the candidate's own."""
        return self.designs.filter(rule=rule, **(design or self.access.offer())._asdict()).row(0, named=True)

    def bands(self, case: Case) -> pl.DataFrame:
        """`access_bands`, in which a candidate on the record has its one number, and no spread over realisations."""
        rows = self.read(BANDS, case)
        if case.correlation is not None or not self.tables.has(DESIGNS):
            return rows
        own = self.access.own
        rated_mwh = (own.capacity_mw + own.beside_mw) * HOURS_A_YEAR
        means = self.designs.filter(**self.access.offer()._asdict()).with_columns(
            capacity_factor=pl.col("delivered_mwh") / rated_mwh,
            uncurtailed_capacity_factor=pl.col("generated_mwh") / rated_mwh,
        )
        means = means.unpivot(list(set(rows["quantity"])), index="rule", variable_name="quantity", value_name="mean")
        spread = dict.fromkeys(("min", "max", "p10", "p50", "p90"), pl.lit(None, pl.Float64))
        means = means.with_columns(generator=pl.lit(own.name), **spread)
        return rows.update(means, on=["rule", "generator", "quantity"], include_nulls=True)

    @property
    def outcomes(self) -> pl.DataFrame:
        return self.read(OUTCOMES, self.lead)

    def read(self, table: Table, case: Case | None = None) -> pl.DataFrame:
        """A table, or one case's rows of it, with each `rule` as people name it, in the study's order."""
        rows = self.tables.read(table)
        if case:
            rows = rows.filter(pl.col("correlation").eq_missing(case.correlation), sampler=case.sampler)
        rule = pl.col("access_rule")
        return rows.sort(rule.cast(pl.Enum(self.access.rules)), maintain_order=True).with_columns(
            rule=rule.replace(RULE_NAMES)
        )

    def describe(self, case: Case) -> str:
        if case.sampler == "historic":
            return "the record"
        drawn = counted(self.basis.sampling.count(case.sampler), "realisation")
        if case.correlation is None:
            length = "a Gibbs chain" if case.sampler == "gibbs" else counted(self.basis.sampling.whole_years(), "year")
            return f"{drawn} of {length} drawn from the record"
        return f"{drawn} of synthetic Weibull wind (the {case.sampler}, at a correlation of {case.correlation:g})"

    def caption(self, case: Case, bands: str, *more: str) -> str:
        """`bands` explains a chart's bands, and is left out where there are none."""
        return " ".join(filter(None, [f"On {self.describe(case)}.", bands if self.has_bands(case) else "", *more]))

    def has_bands(self, case: Case) -> bool:
        return self.basis.sampling.count(case.sampler) > 1


def _demand(demand: Demand) -> str:
    if demand.flat_mw is not None:
        return f"a limit of {demand.flat_mw:g} MW"
    shape = "hour by hour" if demand.shape == "hourly" else "averaged by hour of day and season"
    return f"demand, {shape}" + ("" if demand.peak_mw is None else f", scaled to a peak of {demand.peak_mw:g} MW")
