"""The record, opened for reading: named hourly series, and the hours that several of them have in common."""

from collections.abc import Iterable
from pathlib import Path
from typing import Self

import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.store.tables import Tables
from gridstake._series.prices import weights
from gridstake._series.study.feeds import Uses
from gridstake._series.study.sections import PRICE
from gridstake._series.tables import RECORD

OUTPUT, WIND_KN, DEMAND_MW, PRICE_PER_MWH, FLOW_MW = "output", "wind_kn", "demand_mw", "price_per_mwh", "flow_mw"
WEIGHT = "weight"
"""Only a price profile stores its weights. Those of hourly prices follow from them."""


class Record:
    """Reads a series at a time, so that memory does not grow with the number of sites."""

    def __init__(self, rows: str | Path | pl.DataFrame) -> None:
        self._rows = rows.lazy() if isinstance(rows, pl.DataFrame) else pl.scan_parquet(rows, glob=False)

    @classmethod
    def of(cls, tables: Tables) -> Self:
        return cls(tables.path(RECORD))

    def series(self, name: str, quantity: str | None = None) -> pl.DataFrame:
        """`time`, `value` and `filled`, in order. Without `quantity`, a site gives its output."""
        wanted = (
            pl.col("quantity") == quantity
            if quantity
            else (pl.col("quantity") != WIND_KN) & (pl.col("quantity") != WEIGHT)
        )
        return self._rows.filter(wanted, series=name).select("time", "value", "filled").collect(engine="in-memory")

    def several(self, names: Iterable[str]) -> dict[str, pl.DataFrame]:
        """The `time` and `value` of many series that have one quantity each, in one pass."""
        rows = self._rows.filter(pl.col("series").is_in(list(names))).select("series", "time", "value").collect()
        return {name: its for (name,), its in rows.partition_by("series", as_dict=True, include_key=False).items()}

    def common_hours(self, uses: Uses) -> pl.Series:
        """The hours in which every series of `uses` has a value, in order."""
        return common_hours(self.series(name)["time"] for name in uses.names)

    def at(self, time: pl.Series, name: str, quantity: str | None = None) -> pl.DataFrame:
        """A series' rows at hours that it has. It has none for a quantity that it lacks."""
        rows = self.series(name, quantity)
        return rows if rows.is_empty() or rows["time"].equals(time) else rows[rows["time"].search_sorted(time)]

    def values(self, time: pl.Series, name: str, quantity: str | None = None) -> Floats:
        """As a game takes them: a negative demand, which is power flowing backwards, is no demand."""
        values = self.at(time, name, quantity)["value"].to_numpy(writable=True)
        is_demand = (values < 0).any() and self._rows.filter(series=name, quantity=DEMAND_MW).head(1).collect().height
        return values.clip(0) if is_demand else values

    def weights(self, time: pl.Series) -> Floats:
        """What a MWh earns in each hour, over the mean price of its year."""
        if (found := self.series(PRICE, WEIGHT)).is_empty():
            prices = self.series(PRICE)
            found = prices.with_columns(value=weights(prices))
        return found["value"].to_numpy()[found["time"].search_sorted(time).to_numpy()]

    def price_level(self, stated: float | None = None) -> float:
        """A game's `price_per_mwh`, or else the mean of the price series."""
        return stated or float(self.series(PRICE)["value"].to_numpy().mean())


def common_hours(times: Iterable[pl.Series]) -> pl.Series:
    common, *others = times
    for time in others:
        if not time.equals(common):
            common = common.filter(common.is_in(time.implode()))
    return common
