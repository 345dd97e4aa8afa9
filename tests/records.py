"""Records and realisations for tests that need no workflow."""

import warnings
from functools import cache

import numpy as np
import polars as pl

from gridstake._sampling.pair import SitePair, pair_hours
from gridstake._sampling.study import Pair
from gridstake._series.assemble import assemble, shaped_demand
from gridstake._series.example.weather import example_demand, example_wind
from gridstake._series.ingest import members
from gridstake._series.output.wind import hub_knots, output
from gridstake._series.read import read_feed
from gridstake._series.record import Record
from gridstake._series.study.feeds import with_companions
from gridstake._series.study.sections import Demand
from gridstake._series.study.turbine import Turbine
from gridstake._study.basis import Basis

MACHRIHANISH = "machrihanish-ballypatrick-1969.csv"
PRESTWICK = "prestwick-renfrew-1957-1966.csv"


def record_of(feeds, uses=(), roster=None):
    """The record of some feeds that name files, made as the workflow makes it."""
    feeds = members(list(feeds), roster)
    return Record(
        pl.concat(assemble(feeds, {feed.name: read_feed(feed) for feed in with_companions(feeds)}, uses).rows)
    )


def gb_sections(data, **demand):
    """The `sites`, `demand` and `price` of the GB table, with sites named `wind` and `solar`."""
    files = {"files": str(data / "gb" / "gb-2017-2024.csv.gz")}
    return {
        "sites": {name: {"output": files | {"column": f"gb_{name}_pu"}} for name in ("wind", "solar")},
        "demand": files | {"column": "gb_demand_mw", "shape": "hourly", "peak_mw": 150} | demand,
        "price": files | {"column": "price_gbp_mwh", "unit": "per_mwh"},
    }


@cache
def gb_record(data):
    return record_of(Basis(name="gb", **gb_sections(data)).shared_feeds())


@cache
def real_record(data, name=MACHRIHANISH, shape="profile"):
    """The common hours of the two sites of a file in wind-csv, with NESO's demand for 2006 to 2015."""
    path = data / "wind-csv" / name
    columns = path.read_text().partition("\n")[0].split(",")[1:]
    wind = {site: {"files": str(path), "column": c} for site, c in zip(("leader", "follower"), columns, strict=True)}
    basis = Basis(name="real", wind=wind, demand={"files": str(data / "neso" / "2006-2015"), "shape": shape})
    with warnings.catch_warnings(action="ignore"):
        return pair_hours(record_of(basis.shared_feeds()), Pair())


@cache
def example_record():
    """The example data without its gaps."""
    wind = example_wind().rename({"leader": "leader_wind_kn", "follower": "follower_wind_kn"})
    halves = example_demand().select(pl.col("time").dt.truncate("1h"), value=pl.sum_horizontal(pl.exclude("time")))
    demand = shaped_demand(halves.group_by("time", maintain_order=True).mean(), Demand(files="example"), [wind["time"]])
    return wind.join(demand.select("time", demand_mw="value"), on="time", maintain_order="left")


def as_pair(hours):
    """Hours of two sites' wind, through the papers' turbine."""
    leader, follower = (
        output(hub_knots(np.asarray(hours[f"{site}_wind_kn"]), 10, Turbine()), "sigmoid")
        for site in ("leader", "follower")
    )
    return SitePair(leader, follower, np.asarray(hours["demand_mw"]))
