"""What the game takes from the record: which hours it runs on, their arrays, and tables of the generators' own wind."""

from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import SEASONS, slot
from gridstake._core.errors import GridstakeError, counted, listing, warn
from gridstake._core.store.tables import Tables
from gridstake._finance.study import Finance
from gridstake._finance.terms import Terms
from gridstake._games.access.study import DEMAND_SERIES, Access
from gridstake._grid.hours import Hours, doubt_months
from gridstake._series.doubts import doubt_seasons
from gridstake._series.output.wind import hub_knots
from gridstake._series.record import WIND_KN, Record, common_hours
from gridstake._series.study import Turbine, Uses
from gridstake._series.text.units import KNOTS

_MOST_LACKING = 0.01
"""A flow may lack this share of the sites' hours, as any meter does, before `short_flows` has to say what to do."""


def usable_hours(record: Record, access: Access, uses: Uses) -> pl.Series:
    """The hours that every series of `uses` has, less those that a constraint has no flow for."""
    time = record.common_hours(uses)
    usable, short = np.ones(len(time), dtype=bool), {}
    for name in access.flows.values():
        flow = record.series(name)
        lacking = _laid_over(time, flow, access).is_null().to_numpy()
        if lacking.any():
            usable &= ~lacking
            short[name] = (int(lacking.sum()), flow["time"])
    if not short:
        return time

    name = max(short, key=lambda name: short[name][0])
    others = f", and {counted(len(short) - 1, 'more flow')} lack some" if len(short) > 1 else ""
    problem = (
        f"{name} runs from {_span(short[name][1])}, and lacks {short[name][0]:,} of the {len(time):,} hours that the "
        f"sites have from {_span(time)}{others}."
    )
    if not usable.any() or (access.short_flows == "refuse" and short[name][0] > _MOST_LACKING * len(time)):
        trim = "`trim` to use only the hours that have one, or to " if usable.any() else ""
        raise GridstakeError(
            f"{problem} Give a flow for the same years; or set `access.short_flows` to {trim}`repeat` to reuse its "
            "dates in other years."
        )
    warn(f"{problem} Only the {usable.sum():,} hours that have every flow are used.")
    doubt_seasons("access", time.filter(usable))
    return time.filter(usable)


def _span(time: pl.Series) -> str:
    return f"{time[0]:%Y-%m-%d} to {time[-1]:%Y-%m-%d}"


def _laid_over(time: pl.Series, flow: pl.DataFrame, access: Access) -> pl.Series:
    """A flow's value in each hour of `time`, or null. 29 February counts as the 28th where a flow is repeated."""
    if flow["time"].equals(time):
        return flow["value"]
    found = time.to_frame("time").join(flow, on="time", how="left", maintain_order="left")
    if access.short_flows != "repeat":
        return found["value"]
    part = pl.col("time").dt
    day = pl.when(part.month() == 2).then(part.day().clip(upper_bound=28)).otherwise(part.day())
    date = (part.month().cast(pl.Int32) * 32 + day) * 24 + part.hour()
    latest = flow.group_by(date=date).agg(repeated=pl.last("value"))
    found = found.with_columns(date=date).join(latest, on="date", how="left", maintain_order="left")
    return found["value"].fill_null(found["repeated"])


def _flows(record: Record, access: Access, time: pl.Series) -> Floats:
    if access.demand:
        return -record.values(time, DEMAND_SERIES)[None]
    flow_mw = np.empty((len(access.flows), len(time)))
    for row, name in zip(flow_mw, access.flows.values(), strict=True):
        row[:] = _laid_over(time, record.series(name), access).to_numpy()
    return flow_mw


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


def price_level(tables: Tables, access: Access, finance: Finance | None) -> float:
    """The section's price of a MWh: as stated, or the level equal of a price curve, or the mean of the price series."""
    if finance and finance.price_curve:
        return Terms.of(access.terms_of(finance), None).level
    return access.price_per_mwh or Record.of(tables).price_level()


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
