"""The tables that describe wind sites: the wide hourly table, power curves, and fitted distributions."""

from collections.abc import Iterator, Sequence

import polars as pl

from gridstake._core.table import Table
from gridstake._sampling.pair import pair_hours
from gridstake._sampling.study import Pair
from gridstake._series.doubts import doubt_wind_pair
from gridstake._series.output.fits import fits
from gridstake._series.record import WIND_KN, Record
from gridstake._series.tables import FITS, HOURLY, POWER_CURVES


def wind_tables(
    record: Record, sites: Sequence[str], curves: pl.DataFrame, pair: Pair | None
) -> Iterator[tuple[Table, pl.DataFrame]]:
    """`pair` is two of the wind `sites`. Those two are described over their common hours, and others over their own."""
    common = {}
    if pair:
        hours = pair_hours(record, pair).select(HOURLY.names)
        if pair.leader != pair.follower:
            doubt_wind_pair(hours)
        common = dict.fromkeys((pair.leader, pair.follower), hours["time"])
        yield HOURLY, hours
    reached, described = [], {}
    for site in sites:
        time = common[site] if site in common else record.series(site)["time"]
        wind = record.values(time, site, WIND_KN)
        described[site] = pl.DataFrame({"time": time, "wind_kn": wind, "output": record.values(time, site)})
        reached.append(curves.filter(pl.col("wind_kn") <= wind.max(), site=site))
    yield POWER_CURVES, pl.concat(reached)
    yield FITS, fits(described)
