"""What turns energy into money: each player's NPV, and the measures that go with it."""

from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.sections import cases
from gridstake._games.line.hours import Energies
from gridstake._games.line.study import Money
from gridstake._sampling.pair import ROLES
from gridstake._series.record import Record

_Money = TypeVar("_Money", bound=Money)
TIE = 1e-9
"""A profit ties with the best if it is short by this share of what the player generates at the top of the grid."""


def with_level(money: _Money, record: Record) -> _Money:
    """With the mean of the record's price series as its price, if it states none."""
    return money.model_copy(update={"price_per_mwh": record.price_level(money.price_per_mwh)})


def case_table(money: Money) -> pl.DataFrame:
    return pl.DataFrame(cases(money.scenarios)).with_row_index("case_id").cast({"case_id": pl.Int32})


def earning(energies: Energies, role: str) -> Floats:
    """Delivered MWh a year, weighted by the hourly price if there is one."""
    if (weighted := energies.get(f"{role}_earning_mwh")) is not None:
        return weighted
    return energies[f"{role}_generated_mwh"] - energies[f"{role}_curtailed_mwh"]


class Terms(NamedTuple):
    """The money of some cases. Each field is by case, and broadcasts against the energies that it prices."""

    worth: Floats
    """What one MWh a year is worth over the project's life."""
    line_cost: Floats
    fee: Floats
    leader_cost: Floats
    follower_cost: Floats
    leader_per_mw: Floats
    """Capex and discounted opex."""
    follower_per_mw: Floats

    @classmethod
    def of(cls, money: Money, chosen: pl.DataFrame) -> Self:
        """`chosen` has a row for each case. A `<role>_scale` column multiplies all the costs of that role's plant."""
        scale = [chosen.get_column(f"{role}_scale", default=pl.Series([1.0])).to_numpy() for role in ROLES]
        shares = (by * chosen[f"{role}_cost"].to_numpy() for role, by in zip(ROLES, scale, strict=True))
        per_mw = (by * money.plant(role).per_mw(money.years) for role, by in zip(ROLES, scale, strict=True))
        worth = money.price * money.years
        return cls(*np.broadcast_arrays(worth, money.line_cost, chosen["fee"].to_numpy(), *shares, *per_mw))

    def at(self, index: Any) -> Self:
        return type(self)(*(field[index] for field in self))

    def revenue(self, energies: Energies, role: str) -> Floats:
        """Sales over the life, with the fee received or paid."""
        if role == "leader":
            return self.worth * (earning(energies, "leader") + self.fee * earning(energies, "follower"))
        return self.worth * (1 - self.fee) * earning(energies, "follower")

    def plant_cost(self, energies: Energies, role: str) -> Floats:
        per_mwh, per_mw = self.worth * getattr(self, f"{role}_cost"), getattr(self, f"{role}_per_mw")
        return per_mwh * energies[f"{role}_generated_mwh"] + per_mw * energies[f"{role}_mw"]

    def profit(self, energies: Energies, role: str) -> Floats:
        cost = self.plant_cost(energies, role) + (self.line_cost if role == "leader" else 0)
        return self.revenue(energies, role) - cost + 0  # Adding 0 turns -0.0 into 0.

    def tie(self, table: Energies, role: str) -> Floats:
        return TIE * self.worth * table[f"{role}_generated_mwh"][-1, -1]

    def priced(self, energies: Energies) -> pl.DataFrame:
        """A row for each of `energies`, with both profits."""
        columns = energies | {f"{role}_profit": self.profit(energies, role) for role in ROLES}
        return pl.DataFrame(dict(zip(columns, map(np.ravel, np.broadcast_arrays(*columns.values())), strict=True)))


def energies_of(rows: pl.DataFrame) -> Energies:
    return {column.name: column.to_numpy() for column in rows.select("^(leader|follower)_(mw|.*_mwh)$")}


def with_returns(rows: pl.DataFrame, money: Money) -> pl.DataFrame:
    """Add each player's IRR and LCOE to rows of cases and their outcomes."""
    terms, energies = Terms.of(money, rows), energies_of(rows)
    added: dict[str, Floats] = {}
    for role in ROLES:
        outlay = money.plant(role).per_mw(0) * energies[f"{role}_mw"] + money.line_cost * (role == "leader")
        yearly = (terms.profit(energies, role) + outlay) / money.years
        delivered = energies[f"{role}_generated_mwh"] - energies[f"{role}_curtailed_mwh"]
        with np.errstate(divide="ignore", invalid="ignore"):
            rate = np.where((outlay > 0) & (yearly > 0), _rate(outlay / yearly, money.horizon_years), np.nan)
            cost = np.where(delivered > 0, terms.plant_cost(energies, role) / (money.years * delivered), np.nan)
        added |= {f"{role}_irr": rate, f"{role}_lcoe": cost}
    return rows.with_columns(pl.Series(name, values, nan_to_null=True) for name, values in added.items())


def _rate(payback_years: Floats, life_years: float) -> Floats:
    """The rate at which `present_years` equals the payback time, by bisection on log(1 + rate)."""
    middle, reach = np.zeros(len(payback_years)), 40.0
    with np.errstate(over="ignore"):
        while (reach := reach / 2) > 1e-15:
            years = np.where(middle == 0, life_years, -np.expm1(-life_years * middle) / np.expm1(middle))
            middle += np.where(years > payback_years, reach, -reach)
    return np.expm1(middle)
