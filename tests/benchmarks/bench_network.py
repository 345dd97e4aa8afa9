"""Headroom at every bus under n-1: against pandapower's power flow, and on a large network."""

import os
import sys
import time
import warnings

import numpy as np
import pandapower as pp
import pandapower.networks as bundled
import polars as pl

from tests.benchmarks.measuring import Measurement, job_costs, seconds
from tests.conftest import REAL_DATA
from tests.workflow.running import run, solved

YEARS = int(os.environ.get("NETWORK_YEARS", 10))
_SLICE = 3
"""The hours that pandapower is timed on."""


def measure(scratch):
    warnings.simplefilter("ignore", FutureWarning)
    if REAL_DATA.is_dir():
        yield from against_pandapower(scratch)
    else:
        print("network: the comparison with pandapower needs the real data files", file=sys.stderr)
    yield from large(scratch)


def against_pandapower(scratch):
    table = pl.read_csv(REAL_DATA / "gb" / "gb-2017-2024.csv.gz").filter(pl.col("time_utc") >= "2023")
    table.write_csv(scratch / "gb.csv")
    file, follows = (
        REAL_DATA / "networks" / "simbench-hv-mixed.json",
        {"load": "demand", "Wind": "wind", "other": "solar"},
    )
    study = {
        "sites": {name: {"output": {"files": "gb.csv", "column": f"gb_{name}_pu"}} for name in ("wind", "solar")},
        "demand": {"files": "gb.csv", "column": "gb_demand_mw", "shape": "hourly"},
        "network": {"file": str(file), "outages": "n-1", "follows": follows},
        "access": {"headroom": {"site": "wind", "capacity_mw": 150}},
    }
    outages = solved(study, scratch).table("network_branches")["outage"] == "studied"
    ours = seconds(lambda: solved(study, scratch), repeats=2)
    yield Measurement("SimBench's 94 buses under n-1 over two years, from the files", ours, "s")

    net = pp.from_json(str(file), convert=False)
    branches = [(kind, index) for kind in ("line", "trafo") for index in net[kind].index]

    def hour_by_hour():
        for wind, solar, demand in table["gb_wind_pu", "gb_solar_pu", "gb_demand_mw"].head(_SLICE).rows():
            net.sgen["scaling"] = np.where(net.sgen.type == "Wind", wind, solar)
            net.load["scaling"] = demand / table["gb_demand_mw"].max()
            pp.rundcpp(net)
            for kind, index in (branches[at] for at in outages.arg_true()):
                net[kind].loc[index, "in_service"] = False
                pp.rundcpp(net)
                net[kind].loc[index, "in_service"] = True

    pp.rundcpp(net)
    theirs = seconds(hour_by_hour) * table.height / _SLICE
    yield Measurement("pandapower's flows for each hour and outage, with no new plant, scaled", theirs / 60, "minutes")
    yield Measurement("every bus against that", theirs / ours, "times faster", at_least=100)


def large(scratch):
    """PEGASE's part of the European grid, whose own dispatch already overloads hundreds of branches after an outage."""
    net = bundled.case1354pegase()
    net.gen["type"] = np.resize(["wind", "wind", "solar", "thermal"], len(net.gen))
    pp.to_json(net, str(scratch / "pegase.json"))
    hours = YEARS * 8760
    rng, hour = np.random.default_rng(0), np.arange(hours)
    weather = np.convolve(rng.normal(size=hours + 47), np.ones(48) / 48**0.5, "valid")
    sun = np.sin(np.pi * (hour % 24 - 6) / 12).clip(0)
    series = {"wind_pu": (0.35 + 0.3 * weather).clip(0, 1), "solar_pu": sun * rng.uniform(0.2, 0.9, hours)}
    pl.DataFrame(series | {"demand_mw": 60 + 25 * sun + rng.uniform(0, 15, hours)}).write_csv(scratch / "hours.csv")
    files = {"files": "hours.csv", "start": "2001-01-01", "timezone": "UTC"}
    study = {
        "name": "pegase",
        "images": False,
        "sites": {name: {"output": files | {"column": f"{name}_pu"}} for name in ("wind", "solar")},
        "demand": files | {"column": "demand_mw", "shape": "hourly"},
        "network": {
            "file": "pegase.json",
            "outages": "n-1",
            "follows": {"load": "demand", "wind": "wind", "solar": "solar"},
        },
        "access": {"headroom": {"site": "wind", "capacity_mw": 300}},
    }
    started = time.perf_counter()
    outcome = run(scratch, study, "--cores", 2)
    minutes, costs = (time.perf_counter() - started) / 60, job_costs(outcome.folder)
    what = f"{outcome.results.table('access_headroom').height:,} buses under n-1 over {YEARS} years"
    yield Measurement(f"{what}, with the report, on two cores", minutes, "minutes", at_most=10)
    yield Measurement("its two largest jobs together", sum(sorted(cost[2] for cost in costs)[-2:]), "MB", at_most=2000)
