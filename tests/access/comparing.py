"""Runs the comparison in memory, as its steps do."""

import polars as pl

from gridstake.access._compare import Drawn, compare
from gridstake.access._record import calendar
from gridstake.access._summary import summaries
from gridstake.access._weather import synthetic
from gridstake.study._base import values
from gridstake.tables._access import DRAWN
from gridstake.tables._database import Database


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
