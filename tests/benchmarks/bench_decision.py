"""The connection decision: a trading battery against HiGHS, 200 designs through the workflow, and `ask`."""

import subprocess
import sys
from datetime import datetime

import numpy as np
import polars as pl
from scipy import optimize, signal, special

from gridstake._core.cost import RECORD_YEARS, Cost
from gridstake._grid.study import PlantBattery
from gridstake._grid.trading import Openings, operate
from gridstake._workflow.plan import by_chapter
from gridstake._workflow.study import Study
from tests.benchmarks.measuring import Measurement, job_costs, seconds, stage_seconds
from tests.games.access.deciding import COSTS, FINANCE, PARTS
from tests.grid.programme import programme
from tests.workflow.running import gridstake, run

YEARS, CONSTRAINTS = 20, 10


def synthetic(years):
    """Wind and sun, and prices that peak twice a day and fall when it is windy."""
    rng = np.random.default_rng(1)
    time = pl.datetime_range(datetime(2000, 1, 1), datetime(2000 + years, 1, 1), "1h", closed="left", eager=True)
    windy, cloudy, dear = signal.lfilter([0.31], [1, -0.95], rng.normal(size=(3, len(time))))
    day = 2 * np.pi * time.dt.hour().to_numpy() / 24
    columns = {
        "wind": special.expit(1.8 * windy - 1),
        "solar": (-np.cos(day)).clip(0) * special.expit(cloudy),
        "price": 80 - 18 * np.cos(2 * day - 0.8) - 15 * windy + 12 * dear + rng.normal(0, 8, len(time)),
    }
    return pl.DataFrame({"time_utc": time, **{name: each.round(4) for name, each in columns.items()}})


def against_highs():
    year, keys = synthetic(1), PlantBattery(mwh=40, mw=20)
    output, weight = (
        50 * year["wind"].to_numpy(),
        (year["price"].clip(0) / year["price"].mean()).to_numpy(writable=True),
    )
    delivered = output.clip(max=30)
    openings, battery = Openings(delivered, output - delivered, delivered, 30 - delivered, weight), keys.sized(40, 20)
    stated, solved = programme(keys, openings), []
    theirs = seconds(lambda: solved.append(optimize.linprog(**stated, method="highs")), repeats=3)
    ours = seconds(lambda: operate(battery, "perfect", openings), repeats=20)
    yield Measurement("a year of `perfect` trading, against HiGHS", theirs / ours, "times faster", at_least=100)
    error = abs(operate(battery, "perfect", openings) @ weight / -solved[0].fun - 1)
    yield Measurement("  the difference in what it earns", error, "as a share", at_most=1e-6)


def study(path, trades):
    """Ten generators behind ten constraints, under two rules. The last has 10 sizes, 4 besides and 5 batteries."""
    rng, files = np.random.default_rng(2), {"files": str(path)}
    generators = [{"name": str(n), "site": ("solar", "wind")[n % 2], "capacity_mw": 30} for n in range(10)]
    generators[-1] |= {
        "beside": {"site": "solar", "capacity_mw": 0},
        "battery": {"mwh": 20, "mw": 10, "trades": trades},
    }
    constraints = [
        {
            "name": str(n),
            "limit_mw": float(rng.uniform(85, 130)),
            "effects": {str(g): rng.uniform(0.3, 1) for g in range(10)},
        }
        for n in range(CONSTRAINTS)
    ]
    sizes = {"capacity_mw": list(range(10, 101, 10)), "beside_mw": [0, 10, 20, 30], "battery_mwh": [10, 20, 40, 60, 80]}
    candidate = {"generator": "9", **sizes, "costs": COSTS | PARTS}
    return {
        "name": trades,
        "sites": {site: {"output": files | {"column": site}} for site in ("wind", "solar")},
        "price": files | {"column": "price", "unit": "per_mwh"},
        "sampling": {"samplers": "historic"},
        "finance": FINANCE,
        "images": False,
        "access": {"generators": generators, "constraints": constraints, "candidate": candidate},
    }


def decided(scratch, keys, years):
    done = []
    taken = seconds(lambda: done.append(run(scratch, keys, "--cores", 2)))
    what = f"200 designs that trade `{keys['name']}`, over {years} years behind {CONSTRAINTS} constraints, on two cores"
    yield Measurement(what, taken, "s", at_most=60)
    jobs = job_costs(done[0].folder)
    yield Measurement("  the peak memory of any job", max(job[2] for job in jobs), "MB", at_most=1000)
    stages = stage_seconds(done[0].folder).items()
    estimate = Cost.total(task.cost for task in by_chapter(Study.model_validate(keys))["access"]).seconds
    ratio = estimate * years / RECORD_YEARS / sum(spent for stage, spent in stages if stage.startswith("access"))
    yield Measurement("  the cost that it states, over the time of its jobs", ratio, "times", at_least=1 / 3, at_most=3)


def measure(scratch, years=YEARS):
    yield from against_highs()
    synthetic(years).write_csv(path := scratch / "hours.csv")
    warm = study(path, "daily")
    warm["access"]["candidate"] = {"generator": "9"}
    run(scratch, warm | {"name": "warm"}, "--cores", 2)  # This compiles the kernels.
    for trades in ("daily", "perfect"):
        yield from decided(scratch, study(path, trades), years)
    asking = seconds(lambda: gridstake("ask", "results/daily", "price_per_mwh=70", cwd=scratch, check=True), repeats=3)
    yield Measurement("`ask` with a new price", asking, "s")
    imports = [sys.executable, "-c", "import polars, pyarrow.parquet, pydantic, scipy.special, typer"]
    starting = seconds(lambda: subprocess.run(imports, check=True), repeats=3)
    yield Measurement("  against importing its libraries", asking / starting, "times", at_most=3)
