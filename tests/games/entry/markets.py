"""Markets for the entry game's tests."""

from functools import cache

import numpy as np
import polars as pl
from hypothesis import strategies as st

from gridstake._games.entry.hours import Hours
from gridstake._games.entry.market import Investors, Market
from tests.records import gb_record

SEEDS = st.integers(0, 10**6)
CHECKED = {
    "investors": [
        {"name": "Cheap wind", "site": "wind", "cost_per_mw_year": 110_000, "max_mw": 500},
        {"name": "Dear wind", "site": "wind", "cost_per_mw_year": 120_000, "max_mw": 500},
        {"name": "Solar", "site": "solar", "cost_per_mw_year": 40_000, "max_mw": 500},
    ],
    "line_mw": 100,
    "fee": 0.1,
    "price_per_mwh": 74.3,
}


@cache
def gb_hours(data, *years):
    """The GB table's wind and solar with its prices, and no demand."""
    record = gb_record(data)
    time = record.series("price")["time"]
    for site in ("wind", "solar"):
        time = time.filter(time.is_in(record.series(site)["time"].implode()) & time.dt.year().is_in(years))
    columns = {"leader_output": record.values(time, "wind"), "follower_output": record.values(time, "solar")}
    return Hours.of(("wind", "solar"), [pl.DataFrame(columns | {"demand_mw": 0.0, "weight": record.weights(time)})])


def hours_of(*output, demand_mw=0.0, weight=1.0):
    each = np.full(len(output[0]), 8760 / len(output[0]))
    return Hours(
        tuple(map(str, range(len(output)))), np.array(output, float), demand_mw + 0 * each, each, weight * each
    )


def investors_of(*each, leader=None):
    """Each is a site, a cost and a max_mw."""
    site, cost, max_mw = np.array(each, float).T.copy()
    return Investors(site.astype(int), cost, max_mw, leader)


def random_market(seed, investors=None, hours=None):
    """Some have coarse outputs, hours with no room or no price, free plant, or investors that cannot build."""
    rng = np.random.default_rng(seed)
    sites, hours, count = rng.integers(1, 4), hours or rng.choice([3, 40, 1500]), investors or rng.integers(1, 6)
    output = rng.beta(0.7, 1, (sites, hours)) * (rng.random((sites, hours)) < rng.choice([0.5, 1]))
    output = np.round(4 * output) / 4 if rng.random() < 0.3 else output
    demand_mw = rng.choice([0, 50]) * np.maximum(rng.random(hours) - 0.1, 0)
    weight = np.maximum(rng.normal(1, rng.choice([0, 0.6]), hours), 0)
    costs = rng.uniform(1e4, 2e5, count) * (rng.random(count) > 0.05)
    return Market(
        hours_of(*output, demand_mw=demand_mw, weight=weight),
        Investors(rng.integers(sites, size=count), costs, rng.choice([0, 20, 100, 500, 500.0], count)),
        level=74.3,
        line_mw=rng.choice([0, 10, 100, 100.0]),
        fee=rng.choice([0, 0.1, 0.1, 0.5, 1]),
    )
