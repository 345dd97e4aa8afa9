"""The comparison's results as the report sees them: one lead weather, and as many generators as a chart can hold."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake.access._chunks import record_samplers
from gridstake.report._section import Tables
from gridstake.study._access import Access
from gridstake.study._base import values
from gridstake.study._sampling import Sampling
from gridstake.tables._model import Table

RULE_NAMES = {"lifo": "LIFO", "rota": "Rota", "pro_rata": "Pro Rata", "frr": "FRR"}
_MOST_SHOWN = 8


class Case(NamedTuple):
    sampler: str
    correlation: float | None = None


@dataclass(frozen=True)
class AccessView:
    tables: Tables
    access: Access
    sampling: Sampling

    @property
    def weibull(self) -> Case | None:
        """The first method at the highest correlation, which by default is the paper's case."""
        weibull = self.access.weibull
        return Case(weibull.methods[0], values(weibull.correlation)[-1]) if weibull else None

    @property
    def lead(self) -> Case:
        """The generators' own wind where they have any, and with bands if it can be."""
        samplers = record_samplers(self.access, self.sampling)
        if self.weibull and not samplers:
            return self.weibull
        return Case("blocks" if "blocks" in samplers else "historic")

    @property
    def rules(self) -> list[str]:
        return [RULE_NAMES[rule] for rule in self.access.rules]

    @property
    def shown(self) -> list[str]:
        """The names of the generators that charts show, the first and last among them."""
        names = [generator.name for generator in self.access.generators]
        return [names[round(index)] for index in np.linspace(0, len(names) - 1, min(len(names), _MOST_SHOWN))]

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
        if case.correlation is not None:
            return f"synthetic Weibull wind at a correlation of {case.correlation:g}"
        return "the record of the wind files" if case.sampler == "historic" else "futures drawn from the wind files"

    def has_bands(self, case: Case) -> bool:
        return self.sampling.count(case.sampler) > 1
