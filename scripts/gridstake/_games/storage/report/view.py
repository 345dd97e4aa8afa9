"""The storage game's results as the report sees them: a base case, and the samplers with the most realistic first."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from gridstake._core.errors import listing
from gridstake._core.store.tables import Tables
from gridstake._games.storage.profits import Money
from gridstake._games.storage.study import PLAYERS, Costs, Storage, StorageScenario
from gridstake._games.storage.tables import BANDS, EQUILIBRIA, RISK
from gridstake._report.words import amount, figure, percent
from gridstake._study.basis import Basis

VALUES = {
    "leader_cost": "Leader's cost",
    "follower_cost": "Follower's cost",
    "fee": "Fee",
    "surplus_price": "Surplus price",
    "storage_cost": "Storage cost",
}


@dataclass(frozen=True)
class StorageView:
    tables: Tables
    storage: Storage
    basis: Basis

    @property
    def samplers(self) -> list[str]:
        return self.storage.samplers(self.basis)

    @cached_property
    def case(self) -> dict[str, Any]:
        return self.storage.base_case()

    @cached_property
    def terms(self) -> Money:
        return Money(self.storage, self.basis.finance)

    @property
    def appraised(self) -> bool:
        return self.storage.appraised(self.basis)

    @property
    def measure(self) -> str:
        """What the headline sums of money are: the end of their columns' names."""
        return "npv" if self.appraised else "profit"

    @property
    def described_case(self) -> str:
        case, storage, leader = self.case, self.storage, self.terms.terms[0]
        level = "averages" if len(set(leader.levels)) > 1 else "is"
        told = (
            f"The price {level} {self.money(leader.level)} per MWh. The fee is {percent(case['fee'])} of it, and the "
            f"battery pays {percent(case['surplus_price'])} of it for surplus output."
        )
        yearly = {
            "the leader's plant": case["leader_cost"] and f"{percent(case['leader_cost'])} of the price per MWh",
            "the line": storage.line_cost_per_mw and f"{self.money(storage.line_cost_per_mw)} per MW a year",
            "the follower's plant": case["follower_cost"] and f"{percent(case['follower_cost'])} of the price per MWh",
            "the battery": case["storage_cost"] and f"{self.money(case['storage_cost'])} per MWh a year",
        }
        costs = []
        for (what, running), (part, own) in zip(yearly.items(), storage.costs or Costs.model_construct(), strict=True):
            unit = "kWh" if part == "battery" else "kW"
            capex = own and f"{self.money(getattr(own, f'capex_per_{unit.lower()}'))} per {unit}"
            if capex or running:
                costs.append(f"{' plus '.join(str(each) for each in (capex, running) if each)} for {what}")
        told += f" Costs are {listing(costs)}." if costs else ""
        if self.appraised:
            told += f" The leader's NPV is over {leader.life_years:g} years at {percent(leader.discount_rate)} real."
        return told

    def plant(self, role: str, mw: float) -> str:
        """`120 MW of wind at 'hill'`. A site that is given by its output could be any kind of plant."""
        if not mw:
            return "no plant"
        name = getattr(self.storage, f"{role}_site")
        kind = self.basis.all_sites[name].kind
        words = [f"{figure(mw)} MW", "" if kind == "output" else f"of {kind}", "" if name == role else f"at '{name}'"]
        return " ".join(filter(None, words))

    @cached_property
    def bands(self) -> pl.DataFrame:
        return self.tables.read(BANDS)

    @cached_property
    def equilibria(self) -> pl.DataFrame:
        return self.tables.read(EQUILIBRIA)

    def base(self, sampler: str, statistic: str = "mean", *, with_storage: bool = True) -> dict[str, float]:
        """One statistic of every quantity in the base case."""
        bands = self.bands.filter(**self.case, sampler=sampler, with_storage=with_storage)
        return dict(bands["quantity", statistic].rows())

    def range(self, quantity: str) -> tuple[float | None, float | None]:
        """P10 and P90 in the base case, over the first sampler's realisations."""
        if self.basis.sampling.count(self.samplers[0]) == 1:
            return None, None
        return self.base(self.samplers[0], "p10")[quantity], self.base(self.samplers[0], "p90")[quantity]

    @cached_property
    def risks(self) -> dict[str, dict[str, Any]]:
        """By player, with all sources together."""
        rows = self.tables.read(RISK).filter(source="all").to_dicts() if self.tables.has(RISK) else []
        return {row["player"]: row for row in rows}

    def money_range(self, player: str) -> tuple[float | None, float | None]:
        """Of its `measure`. One year's weather says little of a life's, so an NPV has no range over realisations."""
        if risk := self.risks.get(player):
            years = 1 if self.appraised else self.terms.present_years[list(PLAYERS).index(player)]
            return risk["p10"] / years, risk["p90"] / years
        return (None, None) if self.appraised else self.range(f"{PLAYERS[player]}_profit")

    def batteries(self, sampler: str) -> pl.Series:
        """The base case's MWh in each realisation."""
        return self.equilibria.filter(**self.case, sampler=sampler, with_storage=True)["storage_mwh"]

    def x_axis(self, scenario: StorageScenario) -> tuple[str, dict[str, float]]:
        """The key that a sweep is drawn along, and where its other keys are held."""
        key = scenario.swept()[-1]
        return key, {other: taken[len(taken) // 2] for other, taken in scenario.sweeps().items() if other != key}

    @property
    def millions(self) -> str:
        return f"{self.storage.currency}m a year"

    def money(self, value: float) -> str:
        return amount(value, self.storage.currency)

    def axis_title(self, key: str) -> str:
        unit = f"{self.storage.currency} per MWh-year" if key == "storage_cost" else "share of the price"
        return f"{VALUES[key]} ({unit})"
