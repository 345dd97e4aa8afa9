"""Studies on the real feeders and series, and small made-up ones."""

import warnings

import numpy as np
import polars as pl

from gridstake._games.sharing.feeder.read import read_feeder
from gridstake._games.sharing.feeder.study import Community
from gridstake._games.sharing.history.days import read_days
from gridstake._games.sharing.history.loads import roster
from gridstake._games.sharing.history.reduction import scenarios
from gridstake._games.sharing.history.study import History, Scenarios
from gridstake._games.sharing.history.tariffs import Tariffs
from gridstake._games.sharing.model import Model
from gridstake._games.sharing.study import Market, Panels
from tests.records import record_of

EXAMPLE = {name: {"files": "example"} for name in ("load", "pv", "price")}
# The published 119 and 120 are not among the 114 buses that remain once switches are merged.
PROSUMERS_123 = [5, 14, 19, 26, 35, 38, 43, 47, 51, 55, 63, 75, 77, 84, 86, 93, 103, 112, 108, 100]


def illinois(data, **clock):
    source = {"files": str(data / "pv" / "illinois_2016_2017_hourly.csv")}
    source |= clock or {"timezone": "America/Chicago", "clock_change": "first"}
    return {
        "load": source | {"column": "comed_load_mw"},
        "pv": source | {"column": "uiuc_pv_kw"},
        "price": source | {"column": "comed_da_usd_mwh", "unit": "per_mwh"},
        "last_day": "2016-12-31",
    }


def tables(data, name):
    folder = data / "feeders"
    return {
        "buses": {"files": str(folder / f"{name}_bus.csv")},
        "branches": {"files": str(folder / f"{name}_branch.csv")},
    }


def ieee123(data):
    return {"feeder": tables(data, "ieee123"), "prosumers": PROSUMERS_123, "weights": "random"}


def feeder_of(**community):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*weights are synthetic")
        return read_feeder(Community(**community), seed=1)


def days_of(series, feeder=None, sites=(), efficiency=0.95, **tariffs):
    """`sites` are the feeds of the study's own."""
    history = History(**series)
    listed = history.bus_loads and roster(history.bus_loads, feeder, others_follow=bool(history.load))
    feeds = [*sites, *history.feeds()]
    record = record_of(feeds, roster=listed) if feeds else None
    return read_days(history, Tariffs(**tariffs), efficiency, feeder, record, listed)


def hours_of(series, **reduction):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*there is no `rated_kw`")
        return scenarios(*days_of(series), Scenarios(**reduction))


def game_of(feeder, hours, reduction=None, **panels):
    return Model(feeder, hours.filter(reduction=reduction) if reduction else hours, Market(), Panels(**panels))


def made_up_hours(load, pv, wholesale):
    """Equally likely scenarios, from arrays with a row for each."""
    count, length = np.shape(load)
    return pl.DataFrame(
        {
            "scenario": np.arange(count).repeat(length),
            "probability": 1 / count,
            "hour": np.tile(np.arange(length), count),
            "load_factor": np.ravel(load).astype(float),
            "pv_factor": np.ravel(pv).astype(float),
            "wholesale_per_kwh": np.ravel(wholesale).astype(float),
        }
    ).with_columns(retail_per_kwh=pl.lit(None, pl.Float64), export_per_kwh=pl.lit(None, pl.Float64))


def with_bus_factors(hours, buses, rng):
    """Give every bus a load of its own, which is sometimes nothing."""
    shape = hours.height, buses
    return hours.with_columns(bus_factors=pl.Series(rng.uniform(0.1, 1, shape) * (rng.random(shape) > 0.1)))


def tiny_feeder(max_kw=(None, None, None), max_a=(None,) * 5):
    """Two laterals, 0-1-2-3 and 1-4-5, with prosumers at 2, 3 and 5."""
    return pl.DataFrame(
        {
            "bus": list("012345"),
            "parent": [None, "0", "1", "2", "1", "4"],
            "role": ["junction", "consumer", "prosumer", "prosumer", "consumer", "prosumer"],
            "p_kw": [0.0, 150, 40, 120, 90, 30],
            "q_kvar": [0.0, 50, 10, 40, 30, 10],
            "cap_kvar": 0.0,
            "base_kv": 4.16,
            "set_pu": [1.0, *[None] * 5],
            "r_ohm": [0.0, 0.5, 0.9, 1.6, 0.7, 1.2],
            "x_ohm": [0.0, 0.6, 0.7, 1.1, 0.5, 0.8],
            "max_a": pl.Series([None, *max_a], dtype=pl.Float64),
            "max_kw": pl.Series([None, None, *max_kw[:2], None, max_kw[2]], dtype=pl.Float64),
            "weight": [None, 6.0, None, None, -2.0, None],
        }
    )
