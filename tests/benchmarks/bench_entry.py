"""The entry game: whole studies from cold, one owner against PyPSA, and growth in hours and investors."""

import os

import numpy as np
import polars as pl

from gridstake._games.entry.cases import equilibrium, solve
from gridstake._games.entry.money import Money
from gridstake._games.entry.study import Entry
from gridstake._series.example.market import example_series
from gridstake._series.example.weather import example_wind
from tests.benchmarks.measuring import Measurement, job_costs, seconds, stage_seconds
from tests.conftest import REAL_DATA
from tests.games.entry import plain
from tests.games.entry.markets import hours_of, line_market, meshed_market
from tests.games.entry.solving import gb_sections
from tests.workflow.running import run

BUSES = (19, 55, 91, 306, 1, 33, 73, 113, 298, 322)
UPGRADES = {
    "Lines 19 and 92": {"HV1 Line 19": 65, "HV1 Line 92": 65},
    "Lines 49 and 88": {"HV1 Line 49": 65, "HV1 Line 88": 65},
    "Transformers 3 and 4": {"HV1 Trafo 3": 150, "HV1 Trafo 4": 150},
}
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


def from_cold(scratch, study):
    os.environ["NUMBA_CACHE_DIR"] = str(scratch / f"cache of {study['name']}")
    try:
        return seconds(lambda: run(scratch, study, "--cores", 2))
    finally:
        del os.environ["NUMBA_CACHE_DIR"]


def network_study(scratch, buses=BUSES):
    """Real hours of 2023 and 2024 on a public 110 kV network. Every third investor builds solar."""
    study, demand = gb_sections(REAL_DATA, scratch, 2023, 2024)
    follows = {"load": "demand", "Wind": "wind", "other": "solar"}
    network = {"file": str(REAL_DATA / "networks" / "simbench-hv-mixed.json"), "outages": "n-1", "follows": follows}
    each = [
        {"name": f"Firm {bus}", "bus": f"HV1 Bus {bus}", "site": "solar" if place % 3 == 2 else "wind", "max_mw": 500}
        | {"cost_per_mw_year": (40_000 if place % 3 == 2 else 130_000) * (1 + place / 100)}
        for place, bus in enumerate(buses)
    ]
    upgrades = [{"name": name, "cost_per_year": 1e6, "adds_mw": adds} for name, adds in UPGRADES.items()]
    return (
        study | demand | {"network": network, "entry": {"investors": each, "upgrades": upgrades, "price_per_mwh": 74.3}}
    )


def on_a_network(scratch):
    spent, results = from_cold(scratch, network_study(scratch)), scratch / "results" / "gb"
    what = "10 investors at 10 buses under n-1, 3 upgrades, both rules and 2 years, cold"
    yield Measurement(what, spent, "s", at_most=300)
    yield Measurement("  solving", stage_seconds(results)["entry_equilibria"], "core-seconds")
    peaks = sorted(peak for _, _, peak, _ in job_costs(results))
    yield Measurement("  the two largest jobs together", sum(peaks[-2:]), "MB", at_most=2000)
    regret = pl.read_parquet(results / "entry/equilibria.parquet")["regret"].max()
    yield Measurement("  largest regret", regret, "a year", at_most=10)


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
    spent = from_cold(scratch, study)
    what = f"10 investors at 10 sites, 9 lines, 5 fees, both rules and {realisations} years, cold"
    yield Measurement(what, spent, "s", at_most=60)
    results = scratch / "results" / "entry"
    solving = sum(spent for stage, spent in stage_seconds(results).items() if stage.startswith("entry_"))
    yield Measurement("  the game's own stages", solving, "core-seconds")
    regret = pl.read_parquet(results / "entry/equilibria.parquet")["regret"].max()
    yield Measurement("  largest regret", regret, "a year", at_most=10)


def measure(scratch, realisations=32):
    time, output, price = example_sites(10)
    yield from whole_study(scratch, time, output, price, realisations)
    if REAL_DATA.is_dir():
        yield from on_a_network(scratch)
    yield from solvers(output, price)


def solvers(output, price):
    def years(count):
        weight = np.maximum(price[: 8760 * count], 0) / price.mean()
        return hours_of(*(shares[: 8760 * count] for shares in output), weight=weight)

    ten, hundred = (Entry(investors=investors(count, 10), line_mw=100, fee=[0, 0.1]) for count in (10, 100))
    year, decade = years(1), years(10)
    firms = Money(ten, None, 74.3).investors(year.sites)
    ours = seconds(lambda: equilibrium(line_market(year, firms, 74.3, 100, 0), "one_owner", 10), repeats=5)
    network = plain.pypsa_network(line_market(year, firms, 74.3, 100, 0))
    theirs = seconds(lambda: plain.pypsa_optimum(network))
    what = f"one_owner with its proof, {1000 * ours:.0f} ms against {theirs:.1f} s for PyPSA with HiGHS"
    yield Measurement(what, theirs / ours, "times faster", at_least=50)

    def solved(entry, hours):
        return solve(Money(entry, None, 74.3), None, hours, entry.cases())

    def solving(entry, hours):
        return seconds(lambda: solved(entry, hours), repeats=3)

    def behind_three(hours):
        effects = [np.arange(10) < 5, np.linspace(-0.2, 1, 10), np.ones(10)]
        market = meshed_market(hours, firms, effects, [50, 40, 100])
        return seconds(lambda: [equilibrium(market, rule, 10) for rule in ten.all_rules])

    base = solving(ten, year)
    yield Measurement("ten times the hours", solving(ten, decade) / base, "times as long", at_most=10)
    meshed = min(behind_three(year), behind_three(year))
    yield Measurement("  behind three constraints", behind_three(decade) / meshed, "times as long", at_most=10)
    yield Measurement("100 different investors in place of 10", solving(hundred, year) / base, "times as long")
    regret = solved(hundred, year)[1]["largest_regret"].max()
    yield Measurement("  largest regret", regret, "a year", at_most=10)
    led = ten.model_copy(update={"leader": "Firm 0"})
    yield Measurement("with a leader", solving(led, year) / base, "times as long")
