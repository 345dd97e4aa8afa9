"""The constraints that are kept, against every branch in every case written out in full."""

import numpy as np
import polars as pl
import pytest

from gridstake._grid.hours import Hours
from gridstake._grid.network.constraints import Connection, constraint_name
from gridstake._grid.queue import Queue
from gridstake._grid.relief import Limits
from gridstake._grid.study import Plant, PlantBattery
from tests.grid.network.networks import grid_of

FOLLOWS = {"load": "demand", "wind": "hill", "solar": "field"}
THRESHOLD = 0.05


def random_hours(rng, count=300):
    """Two sites for new plant, and then the same two as the network follows them."""
    time = pl.Series(np.datetime64("2001-01-01", "us") + np.arange(count) * np.timedelta64(1, "h"))
    output = rng.uniform(-0.2, 1.2, (2, count)).clip(0, 1)
    return Hours.of(time, "UTC", rng.uniform(0.3, 1, (1, count)))._replace(output=np.vstack([output, output]))


def in_full(grid, plants, hours, first):
    """Every branch in every case as a typed constraint with a flow of its own; those named in `first` come first."""
    pairs = {
        constraint_name(name, outage): (branch, case)
        for branch, name in enumerate(grid.branches)
        for case, outage in enumerate(grid.outages)
    }
    branch, case = np.array([pairs[name] for name in dict.fromkeys([*first, *pairs])]).T
    effect = grid.in_cases(grid.power_flow.effects([plant.bus for plant in plants]), branch, case).round(12)
    shares = np.vstack([np.ones(len(hours.every)), hours.flow_mw, hours.output[2:]])
    constraint, sign = np.arange(len(branch)).repeat(2), np.tile([1.0, -1.0], len(branch))
    adds = sign[:, None] * effect[constraint]
    relief = np.where((adds >= THRESHOLD) & [not plant.firm for plant in plants], adds, 0)
    limit_mw = np.outer(grid.limit_mw[branch, np.minimum(case, 1)].repeat(2), np.ones(12))
    limits = Limits(effect.T.copy(), np.arange(len(branch)), constraint, sign, limit_mw, relief)
    return limits, hours._replace(flow_mw=grid.in_cases(grid.own_mw, branch, case) @ shares)


@pytest.mark.parametrize("rule", ["lifo", "pro_rata"])
@pytest.mark.parametrize("seed", range(12))
def test_screening_changes_no_ones_energy(rule, seed):
    rng = np.random.default_rng(seed)
    grid = grid_of("example", outages="n-1", outage_rating=rng.choice([0.7, 1, 1.2]), follows=FOLLOWS)
    hours, buses = random_hours(rng), grid.model.buses["bus"].to_list()[3:]
    plants = [
        Plant(
            name=str(index),
            bus=str(rng.choice(buses)),
            capacity_mw=rng.uniform(120, 300) / (1 + index),
            firm=index == 2,
            battery=PlantBattery(mwh=40, mw=30) if rng.random() < 0.3 else None,
        )
        for index in range(1 + seed % 4)
    ]
    sites = rng.integers(2, size=len(plants)).tolist()
    connections = [Connection("bus", p.bus, p.capacity_mw * rng.uniform(1, 2), p.firm, bool(p.battery)) for p in plants]
    found = grid.constraints(connections, THRESHOLD, hours)
    every, with_flows = in_full(grid, plants, hours, found.names)
    screened = Queue.of(plants, sites, found.limits).run(rule, hours, hours.every)
    plain = Queue.of(plants, sites, every).run(rule, with_flows, hours.every)

    kept = len(found.names)
    assert 0 < kept < len(every.own_flow) / 3
    assert screened.curtailed_mwh.sum() > 0
    assert screened.curtailed_mwh == pytest.approx(plain.curtailed_mwh, abs=1e-6)
    assert screened.recovered_mwh == pytest.approx(plain.recovered_mwh, abs=1e-6)
    assert screened.by_cause == pytest.approx(plain.by_cause[:kept], abs=1e-6)
    assert found.limits.own_flows(hours.output, hours.flow_mw) == pytest.approx(with_flows.flow_mw[:kept])


def test_the_order_of_relief_does_not_depend_on_the_sizes_tried():
    grid, hours = grid_of("example", outages="n-1", follows=FOLLOWS), random_hours(np.random.default_rng(0))
    small, large = (
        grid.constraints([Connection("", "Westness", mw), Connection("", "Glenfoot", mw)], THRESHOLD, hours).names
        for mw in (60, 600)
    )
    assert 1 < len(small) < len(large)
    assert [name for name in large if name in small] == small


def test_a_plant_at_the_slack_meets_no_constraint():
    grid, hours = grid_of("example", outages="n-1", follows=FOLLOWS), random_hours(np.random.default_rng(0))
    found = grid.constraints([Connection("", "Supergrid", 1e5)], THRESHOLD, hours)
    totals = Queue.of([Plant(name="a", capacity_mw=1e5)], [0], found.limits).run("lifo", hours, hours.every)
    assert (found.names, totals.curtailed_mwh[0]) == ([], 0)
