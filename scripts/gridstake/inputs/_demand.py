"""Reads demand, and gives it the shape and size that the study asks for."""

import polars as pl

from gridstake._calendar import SEASONS, slot
from gridstake._errors import GridstakeError, listing, warn
from gridstake.inputs._midas import is_companion, midas_layout
from gridstake.inputs._neso import neso_header, read_neso
from gridstake.inputs._observations import Ledger, Reading
from gridstake.inputs._series import Scale, read_own
from gridstake.inputs._sheet import Sheet, sheets
from gridstake.inputs._units import MEGAWATTS, POWER_SPELLINGS, unit_of
from gridstake.study._inputs import Demand

MAX_DEMAND_MW = 2_000_000
"""More than any country's."""


def read_demand(demand: Demand, label: str = "demand") -> Reading:
    """Hourly MW as the files give them."""
    ledger = Ledger(demand, label, (0, MAX_DEMAND_MW))
    for sheet in sheets(demand):
        _read_sheet(sheet, demand, ledger)
    return ledger.close()


def _read_sheet(sheet: Sheet, demand: Demand, ledger: Ledger) -> None:
    def scale(column: int) -> Scale:
        unit = demand.unit or unit_of(sheet, column, POWER_SPELLINGS)
        return Scale(MEGAWATTS[unit], energy=unit.endswith("h"))

    if (header := neso_header(sheet)) is not None:
        if demand.unit and demand.unit.endswith("h"):
            raise sheet.error(header + 1, f"NESO gives power, not energy in {demand.unit}. Remove `unit`.")
        read_neso(sheet, header, ledger, MEGAWATTS[demand.unit or "MW"])
    elif is_companion(sheet) or midas_layout(sheet):
        raise sheet.error(1, f"this is a MIDAS weather file, but {ledger.label} needs demand. Check `files`.")
    else:
        read_own(sheet, ledger, "demand|load|power|consumption|[kmg]wh?", scale)


def with_demand(
    hours: pl.DataFrame, series: pl.DataFrame, shape: str, peak_mw: float | None, label: str = "demand"
) -> pl.DataFrame:
    """Give `hours` a `demand_mw` from a reading's `series`, keeping only those that get one."""
    time = pl.col("time")
    key = slot(time) if shape == "profile" else time
    # Summing in time order makes the means the same on any number of threads.
    demand = series.group_by(key=key).agg(demand_mw=pl.col("value").cum_sum().last() / pl.len())
    if peak_mw is not None:
        highest = pl.col("demand_mw").max()
        demand = demand.with_columns(pl.col("demand_mw") / pl.when(highest > 0).then(highest).otherwise(1) * peak_mw)
    joined = hours.with_columns(key=key).join(demand, on="key", how="left", maintain_order="left")
    lost = joined.filter(pl.col("demand_mw").is_null())
    if shape == "profile" and lost.height:
        seasons = listing(SEASONS[index] for index in (lost["key"] // 24).unique().sort())
        problem = f"{label}: its profile lacks hours of {seasons}"
        cure = "Give demand for a whole year."
    else:
        problem = f"{label}: it covers {series['time'][0]:%Y-%m-%d} to {series['time'][-1]:%Y-%m-%d}, with gaps if any"
        cure = "Give demand for the same years as the wind, or set `shape: profile`."
    if lost.height == hours.height:
        raise GridstakeError(f"{problem}, so it has no hours in common with the wind. {cure}")
    if lost.height:
        warn(f"{problem}, so {lost.height:,} hours of wind have no demand and are left out. {cure}")
    return joined.drop("key").drop_nulls("demand_mw")
