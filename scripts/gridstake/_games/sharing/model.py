"""The coalition's market in every hour of some scenarios, as arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError
from gridstake._games.sharing.study import Market, Panels

MAX_PANELS = 1_000_000


@dataclass(frozen=True)
class Model:
    feeder: pl.DataFrame
    """Rows of `sharing_feeder`."""
    hours: pl.DataFrame
    """Rows of `sharing_scenarios`. `under` takes those of one reduction, which is what can be played."""
    market: Market
    panels: Panels

    def under(self, reduction: str) -> "Model":
        return replace(self, hours=self.hours.filter(reduction=reduction))

    @cached_property
    def most_panels(self) -> int:
        hosting_kw = self.panels.hosting_kw or float(self.feeder["p_kw"].sum())
        count = self.panels_within(hosting_kw)
        if not 1 <= count <= MAX_PANELS:
            raise GridstakeError(
                f"sharing.panels: a hosting cap of {hosting_kw:,g} kW holds {count:,.0f} panels of "
                f"{self.panels.watts:,g} W, but must hold from 1 to {MAX_PANELS:,}. Change `watts` or `hosting_kw`, "
                "and check that the feeder's loads are in kW."
            )
        return int(count)

    def panels_within(self, kw: float | Floats) -> Floats:
        """Whole panels. 0.6 kW holds three of 200 W, though 0.6 / 0.2 falls just short of 3."""
        return np.floor(kw / self.panels.kw + 1e-9)

    @cached_property
    def consumers(self) -> pl.DataFrame:
        """The keenest first."""
        return self.feeder.filter(role="consumer").sort("weight", descending=True, maintain_order=True)

    @cached_property
    def tiers(self) -> pl.DataFrame:
        """Each distinct `weight`, falling, with the peak load and the number of consumers at or above it."""
        alike = self.consumers.group_by("weight", maintain_order=True).agg(pl.sum("p_kw"), buyers=pl.len())
        return alike.with_columns(pl.col("p_kw", "buyers").cum_sum())

    @property
    def probability(self) -> Floats:
        return self.hours["probability"].to_numpy()

    @property
    def load_factor(self) -> Floats:
        return self.hours["load_factor"].to_numpy()

    @property
    def own_kw(self) -> Floats:
        """The prosumers' load."""
        return self.load_factor * float(self.feeder.filter(role="prosumer")["p_kw"].sum())

    @property
    def panel_kw(self) -> Floats:
        """One panel's output."""
        return self.hours["pv_factor"].to_numpy() * self.panels.efficiency * self.panels.kw

    @property
    def wholesale(self) -> Floats:
        return self.hours["wholesale_per_kwh"].to_numpy()

    @property
    def retail(self) -> Floats:
        return self.wholesale + self.market.markup_per_kwh

    @property
    def export_price(self) -> Floats:
        """What surplus earns if no consumer buys it. At a negative price it is curtailed."""
        return np.maximum(self.wholesale, 0)

    def willing(self, weights: pl.Series) -> Floats:
        """What consumers of `weights` will pay at most: a row for each hour."""
        return self.retail[:, None] + self.market.emissions_per_kwh * weights.to_numpy()

    def offers(self) -> tuple[Floats, Floats]:
        """For each hour and tier, if its price is set: what a kWh earns above export, and the kW demanded."""
        premium = (1 - self.market.fee) * self.willing(self.tiers["weight"]) - self.export_price[:, None]
        return premium, np.outer(self.load_factor, self.tiers["p_kw"].to_numpy())
