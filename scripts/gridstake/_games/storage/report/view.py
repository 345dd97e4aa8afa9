"""The storage game's results as the report sees them: a base case, and the samplers with the most realistic first."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.storage.study import Storage, StorageScenario
from gridstake._games.storage.tables import BANDS, EQUILIBRIA
from gridstake._report.words import amount, figure
from gridstake._sampling.study import best_first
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
        return best_first(self.basis.sampling.samplers, order_matters=True)

    @cached_property
    def case(self) -> dict[str, Any]:
        return self.storage.base_case()

    @property
    def described_case(self) -> str:
        case = self.case
        return (
            f"The price is {self.money(self.storage.price_per_mwh)} per MWh. As shares of it, generation costs the "
            f"leader {case['leader_cost']:g} and the follower {case['follower_cost']:g}, the fee is {case['fee']:g}, "
            f"and the battery pays {case['surplus_price']:g} for surplus output. Each year, the line costs "
            f"{self.money(self.storage.line_cost_per_mw)} per MW and the battery {self.money(case['storage_cost'])} "
            "per MWh."
        )

    def plant(self, role: str, mw: float) -> str:
        """`120 MW of wind at 'hill'`. A site that is given by its output could be any kind of plant."""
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

    def batteries(self, sampler: str) -> pl.Series:
        """The base case's MWh in each realisation."""
        return self.equilibria.filter(**self.case, sampler=sampler, with_storage=True)["storage_mwh"]

    def along(self, scenario: StorageScenario) -> tuple[str, dict[str, float]]:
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
