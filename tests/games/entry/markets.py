"""Markets for the entry game's tests."""

from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl
from hypothesis import strategies as st

from gridstake._games.entry.hours import Hours
from gridstake._games.entry.market import Investors, Rates
from gridstake._games.entry.meshed.market import MeshedMarket
from gridstake._games.entry.one_line.market import LineMarket
from gridstake._grid.relief import Limits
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
    sites, month = tuple(map(str, range(len(output)))), np.zeros(len(each), np.int64)
    return Hours(sites, np.array(output, float), -np.array([demand_mw + 0 * each]), month, each, weight * each)


def line_market(hours, investors, level, line_mw, fee):
    return LineMarket(hours, investors, Rates.level(level), fee, line_mw)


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
    return line_market(
        hours_of(*output, demand_mw=demand_mw, weight=weight),
        Investors(rng.integers(sites, size=count), costs, rng.choice([0, 20, 100, 500, 500.0], count)),
        level=74.3,
        line_mw=rng.choice([0, 10, 100, 100.0]),
        fee=rng.choice([0, 0.1, 0.1, 0.5, 1]),
    )


def meshed_market(hours, investors, effects, limits_mw, *, fee=0.0, own_flow=None, firm=None, threshold=0.05):
    """`effects` has a row for each constraint."""
    effects, count = np.array(effects, float), len(limits_mw)
    firm = np.zeros(len(investors.site), bool) if firm is None else firm
    limits = Limits(
        effect=effects.T.copy(),
        own_flow=np.full(count, -1) if own_flow is None else np.array(own_flow),
        constraint=np.arange(count),
        sign=np.ones(count),
        limit_mw=np.repeat(np.array(limits_mw, float), 12).reshape(-1, 12),
        relief=np.where((effects >= threshold) & ~firm, effects, 0),
    )
    return MeshedMarket(hours, investors, Rates.level(74.3), fee, limits, firm)


def as_meshed(market):
    """A line, as the one constraint of a network."""
    effects = [np.ones(len(market.investors.site))]
    found = meshed_market(market.hours, market.investors, effects, [market.line_mw], fee=market.fee, own_flow=[0])
    return replace(found, rates=market.rates)


def random_network(seed, hours=60):
    """With counterflows, effects below the threshold, seasons, own flows, standing plant and terms that differ."""
    rng = np.random.default_rng(seed)
    sites, count, constraints = rng.integers(1, 4), rng.integers(2, 6), rng.integers(1, 6)
    weather = hours_of(*rng.beta(0.7, 1, (sites, hours)), weight=np.maximum(rng.normal(1, 0.6, hours), 0))
    weather = weather._replace(flow_mw=rng.normal(0, 25, (2, hours)), month=rng.integers(12, size=hours))
    standing = int(rng.integers(2))
    cost, max_mw = rng.uniform(4e4, 2e5, count), rng.choice([30, 200, 400.0], count)
    cost[:standing], max_mw[:standing] = 0, 30
    investors = Investors(rng.integers(sites, size=count), cost, max_mw, None, standing)
    effects = rng.choice([1, 1, 0.6, 0.3, 0.03, 0, -0.3], (constraints, count))
    firm = (np.arange(count) < standing) & (rng.random() < 0.5)
    own_flow = rng.integers(-1, 2, constraints)
    limits_mw = rng.uniform(20, 120, constraints)
    market = meshed_market(weather, investors, effects, limits_mw, fee=0.1, own_flow=own_flow, firm=firm)
    limits = market.limits._replace(limit_mw=market.limits.limit_mw * rng.uniform(0.8, 1, (constraints, 12)))
    contracted, level = rng.choice([0, 0.6], count), rng.uniform(60, 80, count)
    return replace(market, limits=limits, rates=Rates((1 - contracted) * level, contracted * 70, level, level))
