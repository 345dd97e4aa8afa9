"""The line game's results as the report sees them: a headline case, the cases around it, and the sweeps."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._core.table import Table
from gridstake._games.line.hours import Energies, energies_of
from gridstake._games.line.study import Line
from gridstake._games.line.tables import RISK, WHAT_IF
from gridstake._games.line.valuation import Valuation, with_level
from gridstake._report.words import RULE_NAMES, amount, percent
from gridstake._sampling.study import BEST_FIRST, Risk
from gridstake._series.record import Record
from gridstake._study.basis import Basis

VALUES = {"leader_cost": "Leader's cost", "follower_cost": "Follower's cost", "fee": "Fee"}
Row = dict[str, Any]


@dataclass(frozen=True)
class LineView:
    tables: Tables
    line: Line
    study: Basis

    @property
    def lead(self) -> dict[str, str]:
        return self.line.lead(self.study.sampling.samplers)

    @cached_property
    def case(self) -> Row:
        return self.line.base_case()

    @cached_property
    def valuation(self) -> Valuation:
        """Of the headline case."""
        money = with_level(self.line.money(self.study.finance), Record.of(self.tables))
        return Valuation.of(money, pl.DataFrame([self.case]))

    @property
    def price(self) -> float:
        """The level of the market's price, which the fee is a share of."""
        return self.valuation.terms["follower"].level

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
        """The cases around the headline case, with a row for each player."""
        return self.tables.read(WHAT_IF)

    def arranged(self, arrangement: str, follower_scale: float = 1) -> pl.DataFrame:
        """The headline case in the record's mean year: the leader's row and the follower's, if it has any."""
        keys = {"fee": self.case["fee"], "leader_scale": 1, "follower_scale": follower_scale}
        return self.nearby.filter(arrangement=arrangement, **keys)

    @cached_property
    def plan(self) -> dict[str, Row]:
        """The headline case, by player."""
        return {row["player"]: row for row in self.arranged("leader_first").iter_rows(named=True)}

    @cached_property
    def energies(self) -> Energies:
        return energies_of(self.arranged("leader_first").head(1))

    @property
    def built(self) -> bool:
        return self.plan["leader"]["mean"] >= 0

    @cached_property
    def case_plans(self) -> pl.DataFrame:
        """The leader's row of RISK, for each regime and case of the study."""
        return self.read(RISK).filter(player="leader", source="all").with_columns(built=pl.col("mean") >= 0)

    def read(self, table: Table) -> pl.DataFrame:
        """A table with a `variant` column that names only what the study varies, the lead regime first."""
        rules, samplers = self.line.access_rules, self.study.sampling.samplers
        varied = {"sampler": len(samplers) > 1 or len(rules) == 1, "access_rule": len(rules) > 1}
        name = pl.concat_str(
            [pl.col(key).replace(RULE_NAMES) for key, varies in varied.items() if varies], separator=", "
        )
        order = (pl.col("sampler").cast(pl.Enum(BEST_FIRST)), pl.col("access_rule").cast(pl.Enum(rules)))
        return self.tables.read(table).with_columns(variant=name).sort(*order, maintain_order=True)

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
