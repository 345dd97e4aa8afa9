"""From the user's files to the hours that the comparison runs on: each generator's output, and the limit."""

import tempfile
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TypeVar

import polars as pl

from gridstake._core.calendar import SEASONS, slot
from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.demand import read_demand
from gridstake._series.doubts import doubt_seasons, doubt_site
from gridstake._series.example.files import write_example
from gridstake._series.gaps import every_hour, fill_gaps, quality
from gridstake._series.output.wind import hub_knots, output
from gridstake._series.study import Demand, Turbine, WindSite
from gridstake._series.text.units import KNOTS
from gridstake._series.wind import read_wind

_EXAMPLE_SITES = ("leader", "follower")
_DEMAND = "access.demand"
_MOST_LEFT_OUT = 0.1
_Source = TypeVar("_Source", WindSite, Demand)


class Wind(NamedTuple):
    """One site, read and filled."""

    hours: pl.DataFrame
    rows: pl.DataFrame
    height_m: float


class Record(NamedTuple):
    hourly: Iterator[pl.DataFrame]
    """A generator at a time."""
    limits: pl.DataFrame
    quality: pl.DataFrame


def record(
    sites: Mapping[str, WindSite], limit: float | Demand, turbine: Turbine, max_gap_hours: int, resolution_kn: float
) -> Record:
    """`sites` has each generator's name and wind, in order of connection."""
    winds: dict[str, Wind] = {}
    read: dict[WindSite, Wind] = {}
    with tempfile.TemporaryDirectory() as examples:
        for index, (name, given) in enumerate(sites.items()):
            site = _with_files(examples, given, _EXAMPLE_SITES[index % len(_EXAMPLE_SITES)])
            if site not in read:
                label = f"access, wind of '{name}'"
                reading = read_wind(site, label)
                doubt_site(label, reading.hours)
                read[site] = Wind(
                    fill_gaps(reading.hours, max_gap_hours, resolution_kn), reading.rows, reading.facts.height_m or 10
                )
            winds[name] = read[site]
        counts = [quality(f"wind of {name}", wind.rows, wind.hours) for name, wind in winds.items()]
        hours = align({name: wind.hours for name, wind in winds.items()}, "access.generators")
        _doubt_overlap(winds, hours.height)
        if isinstance(limit, Demand):
            demand = read_demand(_with_files(examples, limit, "demand"), _DEMAND)
            counts.append(quality("demand", demand.rows, every_hour(demand.hours)))
            hours = with_demand(hours, demand.hours, limit.shape, limit.peak_mw, _DEMAND)
        else:
            hours = hours.with_columns(demand_mw=float(limit))
    doubt_seasons("access", hours["time"])

    def hourly(name: str) -> pl.DataFrame:
        hub_kn = hub_knots(hours[f"{name}_wind_kn"].to_numpy(), winds[name].height_m, turbine)
        return hours.select("time").with_columns(
            generator=pl.lit(name),
            hub_wind_ms=hub_kn / KNOTS["m/s"],
            output=output(hub_kn, sites[name].curve or turbine.curve),
            filled=hours[f"{name}_filled"],
        )

    return Record(map(hourly, sites), hours.select("time", limit_mw="demand_mw"), pl.concat(counts))


def calendar(limit: float | Demand, years: int) -> pl.DataFrame:
    """The hours to draw Weibull wind for: those of hourly demand, or else one common year, repeated."""
    hours = pl.datetime_range(datetime(2001, 1, 1), datetime(2001, 12, 31, 23), "1h", eager=True).to_frame("time")
    if isinstance(limit, Demand):
        with tempfile.TemporaryDirectory() as examples:
            series = read_demand(_with_files(examples, limit, "demand"), _DEMAND).hours
        hours = series.select("time") if limit.shape == "hourly" else hours
        hours = with_demand(hours, series, limit.shape, limit.peak_mw, _DEMAND)
        doubt_seasons("access", hours["time"])
    else:
        hours = hours.with_columns(demand_mw=float(limit))
    return pl.concat([hours.select("time", limit_mw="demand_mw")] * years)


def _doubt_overlap(winds: Mapping[str, Wind], common: int) -> None:
    known = {name: wind.hours["value"].count() for name, wind in winds.items()}
    shortest, longest = min(known, key=known.__getitem__), max(known, key=known.__getitem__)
    if common < (1 - _MOST_LEFT_OUT) * known[longest]:
        warn(
            f"access.generators: only the {common:,} hours in which all have wind are used, though '{longest}' has "
            f"{known[longest]:,}. The fewest are the {known[shortest]:,} of '{shortest}'; give files for the same "
            "years."
        )


def _with_files(examples: str, source: _Source, part: str) -> _Source:
    """`source`; or, if it asks for example data, the files of that `part`, written in `examples` on first use."""
    if not source.synthetic:
        return source
    folder = Path(examples, part)
    if not folder.exists():
        write_example(folder.parent)
    return source.model_copy(update={"files": (str(folder),)})


def align(sites: Mapping[str, pl.DataFrame], label: str = "wind") -> pl.DataFrame:
    """The hours in which every site has wind, as `<site>_wind_kn` and `<site>_filled`."""
    known = {name: hours.drop_nulls("value") for name, hours in sites.items()}
    named = [hours.rename({"value": f"{name}_wind_kn", "filled": f"{name}_filled"}) for name, hours in known.items()]
    common = named[0]
    for hours in named[1:]:
        common = common.join(hours, on="time", maintain_order="left")
    if common.is_empty():
        spans = "; ".join(
            f"{name} has {hours['time'][0]:%Y-%m-%d} to {hours['time'][-1]:%Y-%m-%d}" for name, hours in known.items()
        )
        raise GridstakeError(f"{label}: the sites have no hours in common ({spans}). Give files for the same years.")
    return common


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
