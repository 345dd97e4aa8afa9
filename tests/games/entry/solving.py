"""Whole studies on a small table of hours, and what they say."""

from types import SimpleNamespace

import numpy as np
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.entry.report.answers import answers
from gridstake._games.entry.report.chapter import chapter
from gridstake._workflow.registry import GAMES
from gridstake._workflow.study import Study
from tests.workflow.running import solved


def weather_file(path, years=1):
    """Two sites, a steady one, a price and a flow. Each year repeats 150 hours, so the game is quick to solve."""
    rng, parts = np.random.default_rng(1), []
    for year in range(2021, 2021 + years):
        time = pl.datetime_range(pl.datetime(year, 1, 1), pl.datetime(year, 12, 31, 23), "1h", eager=True)
        hill, moor = rng.beta(0.8, 1.4, (2, 150))
        columns = {"hill": hill, "moor": moor, "steady": np.ones(150), "flow_mw": 40 * rng.random(150) - 10}
        columns["price"] = 110 - 100 * hill + 60 * rng.random(150) - 30
        parts.append(pl.DataFrame({"time_utc": time} | {k: np.resize(v, len(time)) for k, v in columns.items()}))
    pl.concat(parts).write_csv(path, float_precision=4)
    return path


def sections(path, *, priced=False):
    sites = {name: {"output": {"files": str(path), "column": name}} for name in ("hill", "moor", "steady")}
    price = {"price": {"files": str(path), "column": "price", "unit": "per_mwh"}} if priced else {}
    return {"name": "rivals", "sites": sites, "sampling": {"samplers": "historic"}, **price}


def gb_sections(data, folder, *years):
    """The GB table's wind, solar, price and demand for some years, in order."""
    rows = pl.read_csv(data / "gb" / "gb-2017-2024.csv.gz", infer_schema=False)
    rows.filter(pl.first().str.head(4).cast(int).is_in(years)).write_csv(folder / "gb.csv")
    files = {"files": str(folder / "gb.csv")}
    return {
        "name": "gb",
        "sites": {name: {"output": files | {"column": f"gb_{name}_pu"}} for name in ("wind", "solar")},
        "price": files | {"column": "price_gbp_mwh", "unit": "per_mwh"},
        "sampling": {"samplers": "historic"},
    }, {"demand": files | {"column": "gb_demand_mw", "shape": "hourly"}}


def tables_of(results):
    folder = results._paths("entry_plan")[0].parents[1]
    own = {table.name: [folder / table.path] for table in GAMES["entry"].tables if table.name in results.tables}
    return Tables(folder, own | {name: results._paths(name) for name in results.tables if name not in own})


def told(study):
    """The results, with all that the answers say in `said`, and `blocks()` for the chapter's charts and tables."""
    results, keys = solved(study), Study(**study)
    tables = tables_of(results)
    found = answers(tables, keys.entry, keys)
    return SimpleNamespace(
        results=results,
        table=lambda name: results.table(f"entry_{name}"),
        answers=found,
        said=" ".join(text for _, text in found.findings),
        doubts=" ".join(results.run["warnings"]),
        blocks=lambda: {each["name"]: each for each in chapter(tables, keys.entry, keys).blocks if "name" in each},
    )
