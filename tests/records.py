"""Hourly records and futures for tests that need no workflow."""

import warnings
from functools import cache

import numpy as np
import polars as pl

from gridstake.inputs._demand import read_demand, with_demand
from gridstake.inputs._example import example_demand, example_wind
from gridstake.inputs._power import hub_knots, output
from gridstake.inputs._record import align, fill_gaps
from gridstake.inputs._wind import read_wind
from gridstake.sampling._futures import Future
from gridstake.study._inputs import Demand, Site, Turbine

MACHRIHANISH = "machrihanish-ballypatrick-1969.csv"
PRESTWICK = "prestwick-renfrew-1957-1966.csv"


@cache
def real_record(data, name=MACHRIHANISH, shape="profile"):
    """The two sites of a file in wind-csv, with NESO's demand for 2006 to 2015."""
    path = data / "wind-csv" / name
    columns = path.read_text().partition("\n")[0].split(",")[1:]
    with warnings.catch_warnings(action="ignore"):
        sites = {
            site: fill_gaps(read_wind(Site(files=str(path), column=column), site).hours, 5, 1)
            for site, column in zip(("leader", "follower"), columns, strict=True)
        }
    demand = read_demand(Demand(files=str(data / "neso" / "2006-2015"))).hours
    return with_demand(align(sites), demand, shape, 150)


@cache
def example_record():
    """The example data without its gaps."""
    wind = example_wind().rename({"leader": "leader_wind_kn", "follower": "follower_wind_kn"})
    halves = example_demand().select(pl.col("time").dt.truncate("1h"), value=pl.sum_horizontal(pl.exclude("time")))
    return with_demand(wind, halves.group_by("time", maintain_order=True).mean(), "profile", 150)


def as_future(hours):
    """Rows of a record or a sample, through the papers' turbine."""
    leader, follower = (
        output(hub_knots(np.asarray(hours[f"{site}_wind_kn"]), 10, Turbine()), "sigmoid")
        for site in ("leader", "follower")
    )
    return Future(leader, follower, np.asarray(hours["demand_mw"]))
