"""Each game through the whole workflow, at ten times one of its sizes at a time."""

import contextlib
import inspect
from pathlib import Path

from tests.benchmarks.measuring import Measurement, job_costs, stage_seconds
from tests.workflow.running import EXAMPLE_INPUTS, run

FIXED_COST = ("series_", "report_", "line_kernels")
EXAMPLE = {"files": "example"}
SITES = {"hill": {"wind": EXAMPLE}, "field": {"output": EXAMPLE}}


def spaced(top, count):
    return {"min": 0, "max": top, "step": top / (count - 1)}


def line(realisations=16, samples=25_000, cells=317**2, cases=50):
    game = {"capacity_mw": spaced(500, round(cells**0.5)), "scenarios": [{"name": "fee", "fee": spaced(0.8, cases)}]}
    return EXAMPLE_INPUTS | {"sampling": {"realisations": realisations, "samples": samples}, "line": game}


def project(realisations=4, years=1, cases=5):
    """The line game on continuous output, with prices, refine and risk."""
    game = {
        "leader_site": "hill",
        "follower_site": "field",
        "capacity_mw": spaced(400, 81),
        "refine": True,
        "scenarios": [{"name": "fee", "fee": spaced(0.5, cases)}],
    }
    sampling = {"realisations": realisations, "years": years}
    return {"sites": SITES, "demand": EXAMPLE, "price": EXAMPLE, "sampling": sampling, "risk": {}, "line": game}


def risk(sites=3):
    return {"sites": {f"site {number}": {"wind": EXAMPLE} for number in range(sites)}, "risk": {}}


def connection(realisations=4, generators=6, constraints=3):
    queue = [{"name": f"g{n}", "site": list(SITES)[n % 2], "capacity_mw": 10, "built": 0.8} for n in range(generators)]
    effects = {plant["name"]: 1 - n % 3 / 4 for n, plant in enumerate(queue)}
    game = {
        "generators": queue,
        "constraints": [{"name": n, "limit_mw": 3 * generators + n, "effects": effects} for n in range(constraints)],
        "candidate": {"generator": "g4", "capacity_mw": [5, 10], "battery_mwh": [0, 10]},
    }
    return {"sites": SITES, "sampling": {"realisations": realisations, "years": 1}, "access": game}


def entry(realisations=4, years=1, investors=6, lines=5):
    firms = [
        {"name": n, "site": list(SITES)[n % 2], "cost_per_mw_year": (170_000, 40_000)[n % 2] + 50 * n, "max_mw": 300}
        for n in range(investors)
    ]
    game = {"investors": firms, "line_mw": spaced(200, lines), "fee": [0, 0.1]}
    return {"sites": SITES, "sampling": {"realisations": realisations, "years": years}, "entry": game}


def storage(realisations=2, samples=10_950, cells=41**2, cases=20):
    game = {
        "search": "exhaustive",
        "capacity_mw": spaced(400, round(cells**0.5)),
        "storage_mwh": spaced(300, 31),
        "scenarios": [{"name": "fee", "fee": spaced(0.8, cases)}],
    }
    return EXAMPLE_INPUTS | {"sampling": {"realisations": realisations, "samples": samples}, "storage": game}


def access(realisations=20, years=1, generators=10):
    queue = [{"name": number, "capacity_mw": 1 + number % 5} for number in range(generators)]
    game = {"generators": queue, "limit_mw": 1.5 * generators, "weibull": {"years": years}}
    return {"sampling": {"realisations": realisations}, "access": game}


def sharing(scenarios=30):
    series = dict.fromkeys(("load", "pv", "price"), EXAMPLE)
    days = {"reduction": "joint", "days": scenarios}
    return {"sharing": {"series": series, "scenarios": days, "panels": {"cost_per_w": 1.5}}}


def leasing(users=30):
    shapes = ("night_shift", "factory", "homes", "office", "store", "shop")
    rows = (f"{n},{600 + 7 * n},0.12,{0.9 + n % 5 / 20},{shapes[n % 6]},{2e5 + 1e3 * n}\n" for n in range(users))
    Path("users.csv").write_text("user,area_m2,utilisation,site_factor,load,annual_kwh\n" + "".join(rows))
    return {"leasing": {"users": {"files": "users.csv"}} | dict.fromkeys(("loads", "pv", "wholesale"), EXAMPLE)}


def costs(scratch, name, game, sizes):
    with contextlib.chdir(scratch):
        folder = run(scratch, {"name": name, "images": False, **game(**sizes)}).folder
    jobs = job_costs(folder)
    working = sum(spent for stage, spent in stage_seconds(folder).items() if not stage.startswith(FIXED_COST))
    return working, max((peak / allowed, rule) for rule, _, peak, allowed in jobs)


def measure(scratch):
    for game in (line, project, risk, connection, entry, storage, access, sharing, leasing):
        name = game.__name__
        costs(scratch, f"{name}-compiling", game, {})
        base, _ = costs(scratch, name, game, {})
        for key, size in inspect.signature(game).parameters.items():
            working, (share, rule) = costs(scratch, f"{name}-{key}", game, {key: 10 * size.default})
            yield Measurement(f"{name} at ten times the {key}", working / base, "times as long", at_most=10)
            yield Measurement(f"  fullest job ({rule})", share, "of its stated memory", at_most=1)
