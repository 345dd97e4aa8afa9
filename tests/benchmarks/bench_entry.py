"""The entry game: a whole study from cold, one owner against PyPSA, and growth in hours and investors."""

import os

import numpy as np
import polars as pl

from gridstake._games.entry.cases import solve
from gridstake._games.entry.equilibrium import equilibrium
from gridstake._games.entry.market import Investors, Market
from gridstake._games.entry.study import Entry
from gridstake._series.example.market import example_series
from gridstake._series.example.weather import example_wind
from tests.benchmarks.measuring import Measurement, job_costs, seconds
from tests.games.entry import plain
from tests.games.entry.markets import hours_of
from tests.workflow.running import run

SWEEPS = {"line_mw": {"min": 25, "max": 225, "step": 25}, "fee": [0, 0.05, 0.1, 0.15, 0.2]}


def example_sites(count):
    """Synthetic years at sites that all differ, every third of them solar. No two hours are alike, so none merge."""
    wind, rng = example_wind(), np.random.default_rng(1)
    sun, price = (example_series(name, wind)[:, 1].to_numpy() for name in ("output", "price"))
    knots = wind["leader"].to_numpy()
    output = [
        np.roll(sun, 24 * site)
        if site % 3 == 2
        else 1 / (1 + np.exp(6.4 - 0.535 * (np.roll(knots, 2 * site) + rng.uniform(-0.5, 0.5, len(knots)))))
        for site in range(count)
    ]
    return wind["time"], output, price


def investors(count, sites):
    costs = [(40_000 if number % sites % 3 == 2 else 170_000) * (1 + 0.1 * number / count) for number in range(count)]
    return [
        {"name": f"Firm {number}", "site": str(number % sites), "cost_per_mw_year": cost, "max_mw": 500}
        for number, cost in enumerate(costs)
    ]


def whole_study(scratch, time, output, price, realisations):
    columns = {f"site_{site}": shares.round(4) for site, shares in enumerate(output)}
    pl.DataFrame({"time_utc": time, "price": price, **columns}).tail(8 * 8766).write_csv(scratch / "sites.csv")
    study = {
        "name": "entry",
        "sites": {str(site): {"output": {"files": "sites.csv", "column": name}} for site, name in enumerate(columns)},
        "price": {"files": "sites.csv", "column": "price", "unit": "per_mwh"},
        "sampling": {"realisations": realisations, "years": 1},
        "entry": {"investors": investors(10, 10), "line_cost_per_mw_year": 20_000, **SWEEPS},
    }
    os.environ["NUMBA_CACHE_DIR"] = str(scratch / "cache")
    try:
        spent = seconds(lambda: run(scratch, study, "--cores", 2))
    finally:
        del os.environ["NUMBA_CACHE_DIR"]
    what = f"10 investors at 10 sites, 9 lines, 5 fees, both rules and {realisations} years, cold"
    yield Measurement(what, spent, "s", at_most=60)
    results = scratch / "results" / "entry"
    solving = sum(spent for rule, spent, _, _ in job_costs(results) if rule.startswith("entry_"))
    yield Measurement("  the game's own jobs", solving, "core-seconds")
    regret = pl.read_parquet(results / "entry/equilibria.parquet")["regret"].max()
    yield Measurement("  largest regret", regret, "a year", at_most=10)


def measure(scratch, realisations=32):
    time, output, price = example_sites(10)
    yield from whole_study(scratch, time, output, price, realisations)

    def years(count):
        weight = np.maximum(price[: 8760 * count], 0) / price.mean()
        return hours_of(*(shares[: 8760 * count] for shares in output), weight=weight)

    ten, hundred = (Entry(investors=investors(count, 10), line_mw=100, fee=[0, 0.1]) for count in (10, 100))
    year = years(1)
    terms = (year, Investors.of(ten, year.sites), 74.3, 100, 0)
    ours = seconds(lambda: equilibrium(Market(*terms), "one_owner", 10), repeats=5)
    network = plain.pypsa_network(Market(*terms))
    theirs = seconds(lambda: plain.pypsa_optimum(network))
    what = f"one_owner with its proof, {1000 * ours:.0f} ms against {theirs:.1f} s for PyPSA with HiGHS"
    yield Measurement(what, theirs / ours, "times faster", at_least=50)

    def solving(entry, hours):
        return seconds(lambda: solve(entry, hours, 74.3, entry.cases()), repeats=3)

    base = solving(ten, year)
    # Linear growth would be 10. A year's arrays fit in the processor's cache and ten years' do not.
    yield Measurement("ten times the hours", solving(ten, years(10)) / base, "times as long", at_most=15)
    yield Measurement("100 different investors in place of 10", solving(hundred, year) / base, "times as long")
    regret = solve(hundred, year, 74.3, hundred.cases())[1]["largest_regret"].max()
    yield Measurement("  largest regret", regret, "a year", at_most=10)
    led = ten.model_copy(update={"leader": "Firm 0"})
    yield Measurement("with a leader", solving(led, year) / base, "times as long")
