"""Solves the game, and opens up what its stages work on."""

from datetime import datetime
from functools import cached_property

import numpy as np
import polars as pl

from gridstake._core.store.database import Database
from gridstake._games.access import record
from gridstake._games.access.model.compare import compare
from gridstake._games.access.model.queue import queue_of
from gridstake._games.access.model.weather import chained, recorded, synthetic
from gridstake._games.access.report.answers import answers
from gridstake._games.access.report.chapter import chapter
from gridstake._games.access.summary import summarise
from gridstake._grid.flows import usable_hours
from gridstake._grid.hours import Hours
from gridstake._sampling.study import Draw
from gridstake._series.record import Record
from gridstake._workflow.study import Study
from tests.records import record_of
from tests.workflow.running import solved


def series(path, heading, values, start=datetime(2020, 1, 1)):
    time = pl.datetime_range(start, datetime(2060, 1, 1), "1h", eager=True)[: len(values)]
    pl.DataFrame({"time_utc": time, heading: values}).write_csv(path)
    return {"files": str(path)}


def wind(path, hours, seed=0, **more):
    return series(path, "wind_kn", np.random.default_rng(seed).integers(8, 24, hours), **more) | {"height_m": 10}


def keys_of(access, **sections):
    return {"name": "test", "sampling": {"samplers": "historic"}, "access": access} | sections


def study_of(access, **sections):
    return Study.model_validate(keys_of(access, **sections))


class Played:
    """A solved study. `played["outcomes"]` is the table access_outcomes."""

    def __init__(self, keys):
        self.study, self.results = Study.model_validate(keys), solved(keys)
        self.access, self.tables = self.study.access, self.results._charts._tables

    def __getitem__(self, name):
        return self.results.table(f"access_{name}")

    def warned(self, words):
        return [warning for warning in self.results.run["warnings"] if words in warning]

    @cached_property
    def answers(self):
        return answers(self.tables, self.access, self.study)

    @cached_property
    def chapter(self):
        return chapter(self.tables, self.access, self.study)

    def block(self, name, kind):
        return next(each for each in self.chapter.blocks if (each.get("name"), each["kind"]) == (name, kind))

    def shown(self, name):
        """The cells of one of the chapter's tables, a row at a time."""
        block = self.block(name, "table")
        return [dict(zip(block["columns"], row, strict=True)) for row in block["rows"]]

    @cached_property
    def record(self):
        return Record.of(self.tables)

    @cached_property
    def time(self):
        return usable_hours(self.record, self.access, self.access.uses(self.study))

    @cached_property
    def _arrays(self):
        return record.recorded_hours(self.record, self.access, self.time, priced=bool(self.study.price), shears={})

    @property
    def hours(self):
        return self._arrays[0]

    @property
    def sites(self):
        return self._arrays[1]

    def weathers(self, sampler, numbers):
        draw = Draw.of(self.study.sampling, sampler, self.study.seed)
        if sampler == "gibbs":
            return chained(record.wind_pair(self.record, self.access, self.time), self.hours, draw, numbers)
        return recorded(self.time, self.hours, draw, numbers)

    def run(self, rule, drawn):
        return queue_of(self.access, self.sites).run(rule, self.hours, drawn)


def play(access, **sections):
    return Played(keys_of(access, **sections))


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


def arrays(access, per_mw, own_flows, months, weights=None):
    """A queue and its hours from a series for each of its sites and for each constraint that has a flow."""
    months = np.asarray(months, dtype=np.int64) - 1
    output = np.array([per_mw[site] for site in access.series], dtype=float)
    flows = [own_flows[each.name] for each in access.constraints if each.flow]
    weights = np.ones(len(months)) if weights is None else weights
    hours = Hours(output, [], np.array(flows).reshape(-1, len(months)), weights, months, months * 24)
    return queue_of(access, list(range(len(output)))), hours


def gb_years(data, folder):
    """The `sites` and `price` of Great Britain in 2023 and 2024, which docs/validation.md gives check values for."""
    pl.read_csv(data / "gb" / "gb-2017-2024.csv.gz").filter(pl.col("time_utc") >= "2023").write_csv(folder / "gb.csv")
    files = {"files": str(folder / "gb.csv")}
    return {
        "sites": {name: {"output": files | {"column": f"gb_{name}_pu"}} for name in ("wind", "solar")},
        "price": files | {"column": "price_gbp_mwh", "unit": "per_mwh"},
    }


def check_study(data, folder):
    """Four generators behind two constraints, on those years."""
    sites, files = gb_years(data, folder)["sites"], {"files": str(folder / "gb.csv")}
    sizes = {"A": ("wind", 30), "B": ("solar", 20), "C": ("wind", 25), "D": ("solar", 15)}
    generators = [{"name": name, "site": site, "capacity_mw": mw} for name, (site, mw) in sizes.items()]
    generators[2]["battery"] = {"mwh": 20, "mw": 10}
    flow = files | {"column": "gb_demand_mw", "scale": -0.0004}
    return {
        "sites": sites,
        "access": {
            "generators": generators,
            "constraints": [
                {"name": "Feeder", "limit_mw": {"winter": 22, "summer": 18}, "effects": {"A": 1, "C": 0.6, "D": -0.2}},
                {"name": "Transformer", "limit_mw": 20, "flow": flow},
            ],
            "seasons": {"winter": [12, 1, 2], "summer": list(range(3, 12))},
        },
    }
