"""Runs the game in memory, as its steps do."""

from datetime import datetime
from functools import cache

import numpy as np
import polars as pl
from gridstake._games.access.jobs import record_samplers
from gridstake._games.access.model.risk import candidate_risk

from gridstake._core.store.database import Database
from gridstake._games.access import drawn, record, tables
from gridstake._games.access.model.compare import compare
from gridstake._games.access.model.queue import queue_of
from gridstake._games.access.model.weather import chained, recorded, synthetic
from gridstake._games.access.summary import summarise
from gridstake._grid.flows import usable_hours
from gridstake._grid.hours import Hours
from gridstake._sampling.draw import Draw
from gridstake._sampling.study import Risk
from gridstake._series.assemble import assemble
from gridstake._series.read import read_feed
from gridstake._series.record import Record
from gridstake._workflow.study import Study
from tests.records import record_of


def series(path, heading, values, start=datetime(2020, 1, 1)):
    time = pl.datetime_range(start, datetime(2060, 1, 1), "1h", eager=True)[: len(values)]
    pl.DataFrame({"time_utc": time, heading: values}).write_csv(path)
    return {"files": str(path)}


def wind(path, hours, seed=0, **more):
    return series(path, "wind_kn", np.random.default_rng(seed).integers(8, 24, hours), **more) | {"height_m": 10}


def study_of(access, **sections):
    return Study.model_validate({"name": "test", "sampling": {"samplers": "historic"}, "access": access} | sections)


_read = cache(read_feed)


class Played:
    """A study of the record, read and ready to run."""

    def __init__(self, study):
        self.study, self.access = study, study.access
        self.made = assemble(study.feeds(), {feed.name: _read(feed) for feed in study.feeds()}, study.uses())
        self.record = Record(pl.concat(self.made.rows))
        self.time = usable_hours(self.record, self.access, self.access.uses(study))
        self.shears = record.shear(self.made.series, study.turbine)
        self.hours, self.sites = record.recorded_hours(
            self.record, self.access, self.time, priced=bool(study.price), shears=self.shears
        )

    def weathers(self, sampler, numbers=None):
        draw = Draw(sampler=sampler, seed=self.study.seed, sampling=self.study.sampling)
        numbers = numbers or range(self.study.sampling.count(sampler))
        if sampler == "gibbs":
            return chained(record.wind_pair(self.record, self.access, self.time), self.hours, draw, numbers)
        return recorded(self.time, self.hours, draw, numbers)

    def run(self, rule, drawn):
        return queue_of(self.access, self.sites).run(rule, self.hours, drawn)

    def results(self):
        """Each result table, by its name less `access_`."""
        study, access = self.study, self.access
        parts = [compare(self.weathers(s), access, self.sites, study.seed) for s in record_samplers(access, study)]
        if access.candidate:
            risk = candidate_risk(self.time, self.hours, access, self.sites, study.risk or Risk(), study.seed)
            parts.append({drawn.RISK: risk})
        return summarised(access, *parts, level=access.price_per_mwh or self.record.price_level())

    def inputs(self):
        """The tables that are made from the record."""
        made = {
            tables.HOURLY: lambda: pl.concat(record.own_winds(self.record, self.access, self.time, self.shears)),
            tables.QUALITY: lambda: record.own_quality(self.made.quality, self.access),
            tables.LIMITS: lambda: record.limits(self.record, self.access, self.time),
        }
        return {table: made[table]() for table in tables.inputs(self.access)} | {drawn.HOURS: self.time.to_frame()}


def play(access, **sections):
    return Played(study_of(access, **sections)).results()


def capacities(access):
    return [generator.capacity_mw for generator in access.generators]


def summarised(access, *parts, level=74.3):
    with Database() as database:
        for table in {table for part in parts for table in part}:
            database.load(table.name, pl.concat(part[table] for part in parts if table in part))
        return {table.name.removeprefix("access_"): rows for table, rows in summarise(database, access, level)}


def weibull_hours(access):
    feeds = access.feeds(study_of({"weibull": {}}))
    return record.weibull_hours(record_of(feeds) if feeds else None, access)


def weathers(access, method, numbers, curve="e82"):
    return synthetic(weibull_hours(access), access.weibull, method, [curve] * len(access.generators), 1, numbers)


def on_weibull(access, method, numbers, curve="e82"):
    return compare(weathers(access, method, numbers, curve), access, list(range(len(access.generators))), 1)


def arrays(access, per_mw, own_flows, months):
    """A network and its hours from a series for each generator and for each constraint that has a flow."""
    months = np.asarray(months, dtype=np.int64) - 1
    output = np.array([per_mw[name] for name in access.names], dtype=float)
    flows = [own_flows[each.name] for each in access.constraints if each.flow]
    hours = Hours(output, [], np.array(flows).reshape(-1, len(months)), np.ones(len(months)), months, months * 24)
    return queue_of(access, list(range(len(output)))), hours


def check_study(data, folder):
    """The sections of the study that docs/connection.md gives check values for."""
    table = pl.read_csv(data / "gb" / "gb-2017-2024.csv.gz").filter(pl.col("time_utc") >= "2023")
    table.write_csv(folder / "gb.csv")
    files = {"files": str(folder / "gb.csv")}
    sizes = {"A": ("wind", 30), "B": ("solar", 20), "C": ("wind", 25), "D": ("solar", 15)}
    generators = [{"name": name, "site": site, "capacity_mw": mw} for name, (site, mw) in sizes.items()]
    generators[2]["battery"] = {"mwh": 20, "mw": 10}
    flow = files | {"column": "gb_demand_mw", "scale": -0.0004}
    return {
        "sites": {name: {"output": files | {"column": f"gb_{name}_pu"}} for name in ("wind", "solar")},
        "access": {
            "generators": generators,
            "constraints": [
                {"name": "Feeder", "limit_mw": {"winter": 22, "summer": 18}, "effects": {"A": 1, "C": 0.6, "D": -0.2}},
                {"name": "Transformer", "limit_mw": 20, "flow": flow},
            ],
            "seasons": {"winter": [12, 1, 2], "summer": list(range(3, 12))},
        },
    }
