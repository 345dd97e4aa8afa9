"""Sites for the tests of net yield."""

import warnings
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from gridstake._series.assemble import assemble
from gridstake._series.read import read_feed
from gridstake._series.study.feeds import with_companions
from gridstake._study.basis import Basis

KNOT = 1852 / 3600
LOSSES = {"wakes": 0.08, "availability": 0.03, "electrical": 0.02}


def hours_file(path, heading, values, start=datetime(2001, 1, 1)):
    """Write consecutive hours, and give the keys that read them."""
    time = pl.datetime_range(start, start + timedelta(hours=len(values) - 1), "1h", eager=True)
    pl.DataFrame({"time_utc": time, heading: np.asarray(values, float)}).write_csv(path, datetime_format="%F %R")
    return {"files": str(path)}


def mast(data):
    return {"files": str(data / "wind-csv" / "mast-2016-2017.csv.gz"), "column": "speed_80m_ms"}


def assembled(sites, **turbine):
    feeds = list(Basis(name="a", sites=sites, turbine=turbine).shared_feeds())
    return assemble(feeds, {feed.name: read_feed(feed) for feed in with_companions(feeds)})


def said(sites, **turbine):
    """Every warning, as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        assembled(sites, **turbine)
    return " ".join(str(warning.message) for warning in caught)
