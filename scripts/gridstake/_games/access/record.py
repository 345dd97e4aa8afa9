"""What the game takes from the record: which hours it runs on, their arrays, and tables of the generators' own wind."""

from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import SEASONS, slot
from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._games.access.study import DEMAND_SERIES, Access
from gridstake._grid.flows import own_flows
from gridstake._grid.hours import Hours, doubt_months
from gridstake._series.doubts import doubt_seasons
from gridstake._series.output.wind import hub_knots
from gridstake._series.record import WIND_KN, Record, common_hours
from gridstake._series.study.turbine import Turbine
from gridstake._series.text.units import KNOTS


def _flows(record: Record, access: Access, time: pl.Series) -> Floats:
    return -record.values(time, DEMAND_SERIES)[None] if access.demand else own_flows(record, access, time)


def shear(series: pl.DataFrame, turbine: Turbine) -> dict[str, float]:
    """The m/s at the hub for each knot at the anemometer, for each wind of the `series` table."""
    heights = series.filter(kind="wind")["series", "height_m"].rows()
    return {name: float(hub_knots(np.ones(1), height_m, turbine)[0]) / KNOTS["m/s"] for name, height_m in heights}


def recorded_hours(
    record: Record, access: Access, time: pl.Series, *, priced: bool, shears: Mapping[str, float]
) -> tuple[Hours, list[int]]:
    """The arrays, with wind for the sites in `shears`; and the row of each of `access.series`."""
    sites = {name: row for row, name in enumerate(dict.fromkeys(access.series))}
    output = np.empty((len(sites), len(time)))
    for name, row in sites.items():
        output[row] = record.values(time, name)
    winds = [record.values(time, name, WIND_KN) * shears[name] if name in shears else None for name in sites]
    hours = Hours.of(time, access.timezone, _flows(record, access, time))._replace(output=output, wind_ms=winds)
    return hours._replace(weight=record.weights(time)) if priced else hours, [sites[name] for name in access.series]


def wind_pair(record: Record, access: Access, time: pl.Series) -> pl.DataFrame:
    """The generators' two sites, under the names that Gibbs knows. The first generator's is the leader's."""
    leader, follower = (record.values(time, name, WIND_KN) for name in dict.fromkeys(access.series))
    return pl.DataFrame({"time": time, "leader_wind_kn": leader, "follower_wind_kn": follower})


def weibull_hours(record: Record | None, access: Access) -> Hours:
    """The hours to draw Weibull wind for: those of hourly demand or of the flows, or else a common year, repeated."""
    assert access.weibull
    dated = [DEMAND_SERIES] if access.demand and access.demand.shape == "hourly" else list(access.flows.values())
    year = pl.datetime_range(datetime(2001, 1, 1), datetime(2001, 12, 31, 23), "1h", eager=True).alias("time")
    time = pl.concat([year] * access.weibull.years)
    if record and dated:
        time = common_hours(record.series(name)["time"] for name in dated)
        if time.is_empty():
            raise GridstakeError("access.constraints: the flows have no hours in common. Give them for the same years.")
        flow_mw = _flows(record, access, time)
    elif record and access.demand:
        time, flow_mw = _profile(time, record.series(DEMAND_SERIES))
    else:
        flow_mw = np.empty((0, len(time)))
    hours = Hours.of(time, access.timezone, flow_mw)
    doubt_seasons("access", time)
    doubt_months("access: hourly demand" if access.demand else "access: the record of flows", hours.slot)
    return hours


def _profile(time: pl.Series, demand: pl.DataFrame) -> tuple[pl.Series, Floats]:
    key = slot(pl.col("time"))
    profile = demand.group_by(key=key).agg(pl.first("value").clip(0))
    hours = time.to_frame().with_columns(key=key).join(profile, on="key", how="left", maintain_order="left")
    if (lost := hours.filter(pl.col("value").is_null())).height:
        seasons = listing(SEASONS[index] for index in (lost["key"] // 24).unique().sort())
        warn(
            f"access.demand: its profile lacks hours of {seasons}, so {lost.height:,} hours of Weibull wind have no "
            "demand and are left out. Give a whole year of demand."
        )
    hours = hours.drop_nulls("value")
    return hours["time"], -hours["value"].to_numpy()[None]


def own_winds(record: Record, access: Access, time: pl.Series, shears: Mapping[str, float]) -> Iterator[pl.DataFrame]:
    """The rows of `access_hourly`, a generator at a time."""
    for generator, name in zip(access.generators, access.series, strict=False):
        if generator.wind:
            hub_ms = record.values(time, name, WIND_KN) * shears[name]
            rows = record.at(time, name).rename({"value": "output"})
            yield rows.with_columns(generator=pl.lit(generator.name), hub_wind_ms=hub_ms)


def limits(record: Record, access: Access, time: pl.Series) -> pl.DataFrame:
    """The rows of `access_limits`."""
    limit_mw = record.values(time, DEMAND_SERIES) if access.demand else pl.lit(access.limit_mw, pl.Float64)
    return time.to_frame("time").with_columns(limit_mw=limit_mw)


def own_quality(quality: pl.DataFrame, access: Access) -> pl.DataFrame:
    """The rows of `access_quality`, from those of every series."""
    pairs = zip(access.generators, access.series, strict=False)
    sources = {f"wind of {each.name}": name for each, name in pairs if each.wind} | {"demand": DEMAND_SERIES}
    return pl.concat(quality.filter(source=name).with_columns(source=pl.lit(label)) for label, name in sources.items())
