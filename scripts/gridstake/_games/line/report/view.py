"""The line game's results as the report sees them: a base case, a lead variant, and the sweeps."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._core.table import Table
from gridstake._games.line.study import Line
from gridstake._games.line.tables import WHAT_IF
from gridstake._games.line.terms import Terms, with_returns
from gridstake._report.words import amount, percent
from gridstake._sampling.study import BEST_FIRST, Risk
from gridstake._study.basis import Basis

VALUES = {"leader_cost": "Leader's cost", "follower_cost": "Follower's cost", "fee": "Fee"}


@dataclass(frozen=True)
class LineView:
    tables: Tables
    line: Line
    study: Basis

    @property
    def variant(self) -> dict[str, str]:
        return self.line.lead(self.study.sampling.samplers)

    @property
    def case(self) -> dict[str, Any]:
        return self.line.base_case()

    @property
    def terms(self) -> Terms:
        return Terms.of(self.line, pl.DataFrame([self.case]))

    @property
    def risk(self) -> Risk:
        return self.study.risk or Risk()

    @property
    def values(self) -> dict[str, str]:
        """VALUES, less any share of the price that real costs have replaced."""
        taken = [scenario.sweeps() for scenario in self.line.scenarios]
        return {key: title for key, title in VALUES.items() if key == "fee" or any(any(its[key]) for its in taken)}

    @property
    def millions(self) -> str:
        return f"{self.line.currency}m"

    @cached_property
    def nearby(self) -> pl.DataFrame:
        """The cases around the base case, with a row for each player."""
        return self.tables.read(WHAT_IF)

    @cached_property
    def base(self) -> pl.DataFrame:
        """The base case's plan in the record's mean year: the leader's row, then the follower's."""
        rows = self.nearby.filter(fee=self.case["fee"], leader_scale=1, follower_scale=1)
        rows = rows.with_columns(**{key: pl.lit(self.case[key]) for key in VALUES})
        return with_returns(rows, self.line)

    def read(self, table: Table) -> pl.DataFrame:
        """A table with a `variant` column that names only what the study varies, the lead variant first."""
        rules, samplers = self.line.access_rules, self.study.sampling.samplers
        varied = ["sampler"] * (len(samplers) > 1 or len(rules) == 1) + ["access_rule"] * (len(rules) > 1)
        rows = self.tables.read(table).with_columns(variant=pl.concat_str(varied, separator=", "))
        order = (pl.col("sampler").cast(pl.Enum(BEST_FIRST)), pl.col("access_rule").cast(pl.Enum(rules)))
        return rows.sort(*order, maintain_order=True)

    def money(self, value: float) -> str:
        return amount(value, self.line.currency)


def axis_title(value: str) -> str:
    return f"{VALUES[value]} (share of the price)"


def curtailed_share(*roles: str) -> pl.Expr:
    lost, made = (pl.sum_horizontal(f"{role}_{kind}_mwh" for role in roles) for kind in ("curtailed", "generated"))
    return (lost / made).fill_nan(None)


def held_at(values: dict[str, float]) -> str:
    """Sentences for the end of a caption. A player with real costs has a share of 0, which would only puzzle."""
    return "".join(
        f" {VALUES[key]} is held at {percent(value)} of the price."
        for key, value in values.items()
        if value or key == "fee"
    )
