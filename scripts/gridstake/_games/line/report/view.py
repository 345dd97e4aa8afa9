"""The line game's results as the report sees them: a lead case, a lead variant, and the sweeps."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from gridstake._core.sections import cases
from gridstake._core.table import Table
from gridstake._games.line.study import Line
from gridstake._report.chapter import Tables
from gridstake._report.style import amount
from gridstake._sampling.study import Sampling

PLAYERS = ("leader", "follower")
VALUES = {"leader_cost": "Leader's cost", "follower_cost": "Follower's cost", "fee": "Fee"}
_MOST_HONEST_FIRST = ("blocks", "gibbs", "historic")


@dataclass(frozen=True)
class LineView:
    tables: Tables
    line: Line
    sampling: Sampling

    @property
    def variant(self) -> dict[str, str]:
        """The sampler and rule that the headline figures come from."""
        return {
            "sampler": min(self.sampling.samplers, key=_MOST_HONEST_FIRST.index),
            "access_rule": self.line.access_rules[0],
        }

    @property
    def case(self) -> dict[str, Any]:
        """The first scenario that sweeps nothing, or else the middle of the first sweep."""
        scenario = min(self.line.scenarios, key=lambda scenario: bool(scenario.swept()))
        its = cases([scenario])
        return its[len(its) // 2]

    @property
    def described_case(self) -> str:
        case = self.case
        return (
            f"'{case['scenario']}' (costs of {case['leader_cost']:g} and {case['follower_cost']:g} of the price, "
            f"and a fee of {case['fee']:g})"
        )

    @property
    def millions(self) -> str:
        return f"{self.line.currency}m"

    def read(self, table: Table) -> pl.DataFrame:
        """A table with a `variant` column that names only what the study varies, the lead variant first."""
        rules = self.line.access_rules
        varied = ["sampler"] * (len(self.sampling.samplers) > 1 or len(rules) == 1) + ["access_rule"] * (len(rules) > 1)
        rows = self.tables.read(table).with_columns(variant=pl.concat_str(varied, separator=", "))
        order = (pl.col("sampler").cast(pl.Enum(_MOST_HONEST_FIRST)), pl.col("access_rule").cast(pl.Enum(rules)))
        return rows.sort(*order, maintain_order=True)

    def money(self, value: float) -> str:
        return amount(value, self.line.currency)


def axis_title(value: str) -> str:
    return f"{VALUES[value]} (share of the price)"
