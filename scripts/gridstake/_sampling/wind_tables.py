"""The tables that describe wind sites: the wide hourly table, power curves, and fitted distributions."""

from collections.abc import Iterator, Sequence

import polars as pl

from gridstake._core.table import Table
from gridstake._sampling.pair import pair_hours
from gridstake._sampling.study import Pair
from gridstake._series.doubts import doubt_wind_pair
from gridstake._series.fits import fits
from gridstake._series.output.wind import power_curve
from gridstake._series.record import WIND_KN, Record
from gridstake._series.study import Feed
from gridstake._series.tables import FITS, HOURLY, POWER_CURVES


def wind_tables(
    record: Record, sites: Sequence[Feed], series: pl.DataFrame, pair: Pair | None
) -> Iterator[tuple[Table, pl.DataFrame]]:
    """`pair` is two of the wind `sites`. Those two are described over their common hours, and others over their own."""
    common = {}
    if pair:
        hours = pair_hours(record, pair).select(HOURLY.names)
        if pair.leader != pair.follower:
            doubt_wind_pair(hours)
        common = dict.fromkeys((pair.leader, pair.follower), hours["time"])
        yield HOURLY, hours
    heights, curves, described = dict(series["series", "height_m"].rows()), [], {}
    for site in sites:
        time = common[site.name] if site.name in common else record.series(site.name)["time"]
        wind = record.values(time, site.name, WIND_KN)
        described[site.name] = pl.DataFrame({"time": time, "wind_kn": wind, "output": record.values(time, site.name)})
        curve = power_curve(wind.max(), site.resolution_kn, heights[site.name], site.site_turbine)
        curves.append(curve.with_columns(site=pl.lit(site.name)))
    if sites:
        yield POWER_CURVES, pl.concat(curves)
        yield FITS, fits(described)
