"""What turns energy into money: each player's NPV after tax in each case, and the measures that go with it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.sections import cases
from gridstake._core.ties import TIE
from gridstake._finance import returns
from gridstake._finance.terms import Project, Terms
from gridstake._games.line.hours import Energies, delivered, earning, energies_of
from gridstake._games.line.study import Money
from gridstake._sampling.pair import ROLES
from gridstake._series.record import Record

_RETURNS_AT_ONCE = 20_000


def with_level(money: Money, record: Record) -> Money:
    """With the mean of the record's price series as its price, if nothing else gives one."""
    if money.finance and money.finance.price_curve:
        return money
    return money.model_copy(update={"price_per_mwh": record.price_level(money.price_per_mwh)})


def case_table(money: Money) -> pl.DataFrame:
    return pl.DataFrame(cases(money.scenarios)).with_row_index("case_id").cast({"case_id": pl.Int32})


class Cases(NamedTuple):
    """Each field is by case, and broadcasts against the energies that it prices."""

    fee: Floats
    leader_cost: Floats
    follower_cost: Floats
    leader_scale: Floats
    """Multiplies all the costs of that role's plant."""
    follower_scale: Floats


class Factors(NamedTuple):
    """What one of each thing adds to a player's NPV. Energies are a year's, and costs are negative."""

    per_earning_mwh: float
    per_delivered_mwh: float
    """Under a contract."""
    per_carried_mwh: Floats
    """The fee, received or paid, on the follower's earning."""
    per_generated_mwh: Floats
    per_mw: Floats
    fixed: float


@dataclass(frozen=True)
class Valuation:
    """The money of some cases."""

    money: Money
    terms: Mapping[str, Terms]
    """By role."""
    cases: Cases

    @classmethod
    def of(cls, money: Money, chosen: pl.DataFrame) -> Self:
        """`chosen` has a row for each case. Its `<role>_scale` columns are optional."""
        columns = (chosen[name].to_numpy() if name in chosen.columns else 1.0 for name in Cases._fields)
        keys = {role: money.terms_of(money.finance, money.plant(role)) for role in ROLES}
        terms = {role: Terms.of(its, money.price_per_mwh) for role, its in keys.items()}
        return cls(money, terms, Cases(*np.broadcast_arrays(*columns)))

    def __len__(self) -> int:
        return len(self.cases.fee)

    def at(self, index: Any) -> Self:
        return replace(self, cases=Cases(*(field[index] for field in self.cases)))

    def without_fee(self) -> Self:
        return replace(self, cases=self.cases._replace(fee=np.zeros_like(self.cases.fee)))

    def of_one_owner(self) -> Self:
        """The leader owns both plants, so both are on its terms, and the fee goes from one pocket to the other."""
        return replace(self, terms=dict.fromkeys(ROLES, self.terms["leader"]))

    def plant(self, energies: Energies, role: str) -> Project:
        """A player's plant, without the line or the fee."""
        costs, scale = self.money.plant(role), getattr(self.cases, f"{role}_scale")
        scaled_kw = 1000 * scale * energies[f"{role}_mw"]
        return Project(
            delivered_mwh=delivered(energies, role),
            earning_mwh=earning(energies, role),
            outlay=costs.capex_per_kw * scaled_kw,
            opex=costs.opex_per_kw_year * scaled_kw,
            running_mwh=scale * getattr(self.cases, f"{role}_cost") * energies[f"{role}_generated_mwh"],
        )

    def project(self, energies: Energies, role: str) -> Project:
        plant, fee_mwh = self.plant(energies, role), self.cases.fee * earning(energies, "follower")
        if role == "follower":
            return plant._replace(paid_mwh=fee_mwh)
        return plant._replace(outlay=plant.outlay + self.money.line_cost, received=((self.terms["follower"], fee_mwh),))

    def exposures(self, energies: Energies, role: str) -> dict[str, Floats]:
        """How much of the player's NPV moves with the market's price, with capex and with running costs.

        A contract does not move with the market. Without `costs`, a plant's share of the price counts as its capex, as
        that is all that is known of it.
        """
        terms, project = self.terms[role], self.project(energies, role)
        market = Project(earning_mwh=project.earning_mwh, paid_mwh=project.paid_mwh, received=project.received)
        capex, running = terms.npv(Project(outlay=project.outlay)), terms.npv(Project(opex=project.opex))
        shares = terms.npv(Project(running_mwh=project.running_mwh))
        if getattr(self.money.costs, role, None):
            return {"price": terms.npv(market), "capex": capex, "running": running + shares}
        return {"price": terms.npv(market), "capex": capex + shares, "running": running}

    @cached_property
    def factors(self) -> dict[str, Factors]:
        """By role: the NPV of its `project`, folded up so that a whole table is quick to price."""
        found = {}
        for role, terms in self.terms.items():
            leads, costs, scale = role == "leader", self.money.plant(role), getattr(self.cases, f"{role}_scale")
            carried = terms.per_received_mwh(self.terms["follower"]) if leads else -terms.per_market_mwh
            per_kw = terms.per_outlay * costs.capex_per_kw + terms.per_opex * costs.opex_per_kw_year
            found[role] = Factors(
                per_earning_mwh=terms.per_earning_mwh,
                per_delivered_mwh=terms.per_delivered_mwh,
                per_carried_mwh=carried * self.cases.fee,
                per_generated_mwh=-terms.per_market_mwh * scale * getattr(self.cases, f"{role}_cost"),
                per_mw=-1000 * per_kw * scale,
                fixed=-terms.per_outlay * self.money.line_cost if leads else 0.0,
            )
        return found

    def profit(self, energies: Energies, role: str) -> Floats:
        """The player's NPV."""
        its, carried = self.factors[role], earning(energies, "follower")
        if role == "leader":
            sales = its.per_carried_mwh * carried + its.per_earning_mwh * earning(energies, role)
        else:
            sales = (its.per_earning_mwh + its.per_carried_mwh) * carried
        if its.per_delivered_mwh:
            sales = sales + its.per_delivered_mwh * delivered(energies, role)
        costs = its.per_generated_mwh * energies[f"{role}_generated_mwh"] + its.per_mw * energies[f"{role}_mw"]
        return sales + (costs + its.fixed)

    def tie(self, table: Energies, role: str) -> float:
        """The tolerance of the tie rule: the most that the player could sell is all that it generates at the top."""
        its = self.factors[role]
        return TIE * (its.per_earning_mwh + its.per_delivered_mwh) * table[f"{role}_generated_mwh"][-1, -1]

    def priced(self, energies: Energies) -> pl.DataFrame:
        """A row for each of `energies`, with both profits."""
        columns = energies | {f"{role}_profit": self.profit(energies, role) for role in ROLES}
        return pl.DataFrame(dict(zip(columns, map(np.ravel, np.broadcast_arrays(*columns.values())), strict=True)))


def factor_table(money: Money) -> pl.DataFrame:
    """The factors of each case and player."""
    chosen = case_table(money)
    headline = pl.all_horizontal(pl.col(key) == value for key, value in money.base_case().items())
    parts = (
        chosen.with_columns(player=pl.lit(role), headline=headline, **{k: v + 0.0 for k, v in its._asdict().items()})
        for role, its in Valuation.of(money, chosen).factors.items()
    )
    return pl.concat(parts).sort("case_id", maintain_order=True).drop("case_id")


def with_returns(rows: pl.DataFrame, money: Money) -> pl.DataFrame:
    """Add each player's IRR and LCOE to rows of cases and their outcomes."""

    def added(some: pl.DataFrame) -> pl.DataFrame:
        valuation, energies, found = Valuation.of(money, some), energies_of(some), {}
        for role, terms in valuation.terms.items():
            found[f"{role}_irr"] = returns.irr(terms, valuation.project(energies, role))
            found[f"{role}_lcoe"] = returns.lcoe(terms, valuation.plant(energies, role))
        return some.hstack(pl.DataFrame(found, nan_to_null=True))

    return pl.concat(map(added, rows.iter_slices(_RETURNS_AT_ONCE)))
