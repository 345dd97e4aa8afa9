"""The coalition's market in every hour of some scenarios, as arrays."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError
from gridstake._core.store.tables import Tables
from gridstake._games.sharing.study import MAX_PANELS, Market, Panels
from gridstake._games.sharing.tables import FEEDER, LOADS, SCENARIOS


@dataclass(frozen=True)
class Model:
    feeder: pl.DataFrame
    """Rows of `sharing_feeder`."""
    hours: pl.DataFrame
    """Rows of `sharing_scenarios`. `under` takes those of one reduction, which is what can be played."""
    market: Market
    panels: Panels

    @classmethod
    def read(cls, tables: Tables, market: Market, panels: Panels) -> Self:
        return cls(tables.read(FEEDER), tables.read(SCENARIOS), market, panels).with_loads(tables.read(LOADS))

    def with_loads(self, loads: pl.DataFrame) -> Self:
        """Give each hour the load factor of every bus, from the rows of `sharing_loads` if it has any."""
        if loads.is_empty():
            return self
        by_bus = loads.partition_by("bus", as_dict=True)
        index = next(iter(by_bus.values())).select("hour", load_day="day").with_row_index()
        rows = self.hours.join(index, on=["load_day", "hour"], how="left", maintain_order="left")["index"]
        factors = [
            by_bus[bus,]["load_kw"].gather(rows) / peak_kw if peak_kw else self.hours["load_factor"]
            for bus, peak_kw in self.feeder["bus", "p_kw"].rows()
        ]
        return replace(self, hours=self.hours.with_columns(bus_factors=pl.Series(np.column_stack(factors))))

    def under(self, reduction: str) -> Self:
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
    def prosumers(self) -> pl.DataFrame:
        return self.feeder.with_row_index().filter(role="prosumer")

    @cached_property
    def consumers(self) -> pl.DataFrame:
        """The keenest first."""
        return self.feeder.with_row_index().filter(role="consumer").sort("weight", descending=True, maintain_order=True)

    @cached_property
    def tiers(self) -> pl.DataFrame:
        """Each distinct `weight`, falling, with the number of `buyers` at or above it."""
        alike = self.consumers.group_by("weight", maintain_order=True).len("buyers")
        return alike.with_columns(pl.col("buyers").cum_sum())

    @property
    def probability(self) -> Floats:
        return self.hours["probability"].to_numpy()

    @property
    def load_factors(self) -> Floats:
        """Load over `p_kw`: a row for each hour, and a column for each bus or else one that all of them follow."""
        if "bus_factors" in self.hours.columns:
            return self.hours["bus_factors"].to_numpy()
        return self.hours["load_factor"].to_numpy()[:, None]

    def load_kw(self, buses: pl.DataFrame) -> Floats:
        """The load of some `prosumers` or `consumers`: a row for each hour, and a column for each of them."""
        factors = np.broadcast_to(self.load_factors, (self.hours.height, self.feeder.height))
        return factors[:, buses["index"].to_numpy()] * buses["p_kw"].to_numpy()

    @cached_property
    def own_kw(self) -> Floats:
        """The prosumers' load."""
        return self.load_kw(self.prosumers).sum(axis=1)

    @property
    def panel_kw(self) -> Floats:
        """One panel's output."""
        return self.hours["pv_factor"].to_numpy() * self.panels.efficiency * self.panels.kw

    @cached_property
    def retail(self) -> Floats:
        following = self.hours["wholesale_per_kwh"] + self.market.markup_per_kwh
        return self.hours["retail_per_kwh"].fill_null(following).to_numpy()

    @cached_property
    def export_rate(self) -> Floats:
        """What the grid pays for surplus. It is negative where it follows a negative wholesale price."""
        return self.hours["export_per_kwh"].fill_null(self.hours["wholesale_per_kwh"]).to_numpy()

    @property
    def export_price(self) -> Floats:
        """What surplus earns if no consumer buys it. At a negative rate it is curtailed."""
        return np.maximum(self.export_rate, 0)

    def highest_price(self, weights: pl.Series) -> Floats:
        """The most that consumers of `weights` are willing to pay and may be charged: a row for each hour."""
        premium, cap = self.market.emissions_per_kwh * weights.to_numpy(), self.market.max_premium_per_kwh
        return self.retail[:, None] + (premium if cap is None else np.minimum(premium, cap))

    @cached_property
    def offers(self) -> tuple[Floats, Floats]:
        """For each hour and tier, if its price is set: what a kWh earns above export, and the kW demanded."""
        margin = self.market.kept(self.highest_price(self.tiers["weight"])) - self.export_price[:, None]
        return margin, self.load_kw(self.consumers).cumsum(axis=1)[:, self.tiers["buyers"].to_numpy() - 1]
