"""Runs the comparison in memory, as its steps do."""

from datetime import datetime

import numpy as np
import polars as pl

from gridstake._core.database import Database
from gridstake._core.sections import values
from gridstake._games.access.compare import Drawn, compare
from gridstake._games.access.record import calendar, record
from gridstake._games.access.summary import summaries
from gridstake._games.access.tables import DRAWN
from gridstake._games.access.weather import synthetic
from gridstake._series.study import Turbine, WindSite


def series(path, heading, values, start=datetime(2020, 1, 1)):
    time = pl.datetime_range(start, datetime(2030, 1, 1), "1h", eager=True)[: len(values)]
    pl.DataFrame({"time_utc": time, heading: values}).write_csv(path)
    return {"files": str(path)}


def wind(path, hours, seed=0, **more):
    return WindSite(**series(path, "wind_kn", np.round(14 * np.random.default_rng(seed).weibull(2, hours)), **more))


def read(sites, limit):
    found = record(sites, limit, Turbine(), 5, 1)
    return pl.concat(found.hourly), found.limits, found.quality


def capacities(access):
    return [generator.capacity_mw for generator in access.generators]


def summarised(access, *drawn):
    """Each result table, by its name less `access_`."""
    with Database() as database:
        for table, parts in zip(DRAWN, zip(*drawn, strict=True), strict=True):
            database.load(table.name, pl.concat(parts))
        return {table.name.removeprefix("access_"): rows for table, rows in summaries(database, access)}


def weathers(access, method, numbers, curve="e82"):
    hours = calendar(access.demand or access.limit_mw, access.weibull.years)
    return synthetic(hours, access.weibull, method, [curve] * len(access.generators), 1, numbers)


def on_weibull(access, method, numbers, curve="e82") -> Drawn:
    highest = values(access.weibull.correlation)[-1]
    return compare(weathers(access, method, numbers, curve), capacities(access), access.rules, highest)
