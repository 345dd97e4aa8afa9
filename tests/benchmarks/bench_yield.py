"""What the steps from gross to net add to the time of reading a record. `SITES=2` makes it small."""

import os
import warnings
from datetime import datetime

import numpy as np
import polars as pl
from scipy import signal, stats

from gridstake._series.assemble import assemble
from gridstake._series.output.wind import output
from gridstake._series.read import read_feed
from gridstake._series.study.feeds import with_companions
from gridstake._study.basis import Basis
from tests.benchmarks.measuring import Measurement, seconds

SITES, YEARS, SHORT_YEARS = int(os.environ.get("SITES", "20")), 20, 2
LOSSES = {"wakes": 0.08, "availability": 0.03, "electrical": 0.02}


def write_site(folder, number):
    """Twenty years of a reanalysis, and two of a mast and a meter."""
    rng = np.random.default_rng(number)
    time = pl.datetime_range(datetime(2000, 1, 1), datetime(2000 + YEARS, 1, 1), "1h", closed="left", eager=True)
    weather = signal.lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], rng.normal(size=len(time)))
    model = 8 * np.sqrt(-np.log(stats.norm.cdf(weather)))
    mast = (model * rng.lognormal(0, 0.15, len(time)))[: SHORT_YEARS * 8760]
    series = {
        "long": ("speed_80m_ms", model),
        "mast": ("speed_80m_ms", mast),
        "meter": ("share", 0.93 * output(1.8 * mast * rng.lognormal(0, 0.05, len(mast)), "sigmoid")),
    }
    for name, (heading, values) in series.items():
        rows = pl.DataFrame({"time_utc": time[: len(values)], heading: values.round(3)})
        rows.write_csv(folder / f"{name}{number}.csv", datetime_format="%F %R")
    return {name: {"files": str(folder / f"{name}{number}.csv")} for name in series}


def timed(sites):
    """The seconds to read the files, and then to make the record."""
    feeds = list(Basis(name="a", sites=dict(enumerate(sites))).shared_feeds())
    readings = {}
    reading = seconds(lambda: readings.update({feed.name: read_feed(feed) for feed in with_companions(feeds)}), 2)
    return reading, seconds(lambda: list(assemble(feeds, readings).rows), 3)


def measure(scratch):
    files = [write_site(scratch, number) for number in range(SITES)]
    further = {
        "long term, mean speed, farm's curve and losses": lambda _: {"farm_spread": 0.1},
        "long term, mean speed, meter and losses": lambda its: {"metered": its["meter"]},
    }
    with warnings.catch_warnings(action="ignore"):
        gross = timed([{"wind": its["long"]} for its in files])
        yield Measurement(f"reading {SITES} gross sites of {YEARS} years into a record", sum(gross), "s")
        for steps, keys in further.items():
            winds = (its["mast"] | {"long_term": its["long"], "mean_speed_ms": 7.5} | keys(its) for its in files)
            reading, making = timed([{"wind": wind, "losses": LOSSES} for wind in winds])
            yield Measurement(f"{steps}: add", (making - gross[1]) / (reading + gross[1]), "of reading", at_most=0.2)
            yield Measurement("  with the short files, add", (reading + making) / sum(gross) - 1, "of a gross record")
