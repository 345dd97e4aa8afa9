"""The comparison's results as the report sees them: one lead weather, and as many generators as a chart can hold."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.errors import counted
from gridstake._core.sections import values
from gridstake._core.store.tables import Tables
from gridstake._core.table import Table
from gridstake._games.access.study import Access
from gridstake._games.access.tables import OUTCOMES
from gridstake._report.words import RULE_NAMES
from gridstake._sampling.study import best_first
from gridstake._study.basis import Basis

_MOST_SHOWN = 8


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
    def rules(self) -> list[str]:
        return [RULE_NAMES[rule] for rule in self.access.rules]

    @property
    def shown(self) -> list[str]:
        """The names of the generators that charts show, with the first, the last and the candidate among them."""
        names = [generator.name for generator in self.access.generators]
        even = np.linspace(0, len(names) - 1, min(len(names), _MOST_SHOWN)).round().astype(int)
        return [names[index] for index in sorted({*even, self.access.candidate_index or 0})]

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

    def caption(self, case: Case, bands: str, more: str = "") -> str:
        """`bands` explains a chart's bands, and is left out where there are none."""
        return " ".join(filter(None, [f"On {self.describe(case)}.", bands if self.has_bands(case) else "", more]))

    def has_bands(self, case: Case) -> bool:
        return self.basis.sampling.count(case.sampler) > 1
