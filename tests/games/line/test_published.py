"""The papers' figures, and an independent loop's, through whole studies."""

import polars as pl
import pytest

from tests.games.line.reading import chapter_of, said
from tests.records import PRESTWICK
from tests.workflow.running import EXAMPLE_INPUTS, machrihanish, solved

CROSSINGS = {
    ("follower_cost", "equal_capacity"): 0.255,
    ("follower_cost", "equal_profit"): 0.312,
    ("leader_cost", "equal_capacity"): 0.36,
    ("leader_cost", "equal_profit"): 0.292,
    ("fee", "equal_capacity"): 0.42,
    ("fee", "equal_profit"): 0.36,
    ("fee", "leader_breaks_even"): 0.15,
}


def test_the_historic_study_lands_on_six_of_the_seven_published_crossing_points():
    results = solved("line-historic")
    crossings = results.table("line_crossings")
    found = {key: crossings.filter(scenario=key[0], crossing=key[1])["mean"].item() for key in CROSSINGS}
    missed = {key: point for key, point in found.items() if abs(point - CROSSINGS[key]) > 0.02}
    # The paper's 0.42 is not reproduced on the synthetic record. This pins our own value.
    assert missed == {("fee", "equal_capacity"): pytest.approx(0.380, abs=5e-4)}
    assert results.run["synthetic"]
    faults = results.table("quality").filter(source="leader").select(pl.selectors.integer()).sum().row(0, named=True)
    assert all(faults[name] for name in ("dropped_suspect", "dropped_superseded", "hours_filled", "hours_missing"))


def test_crosby_and_rochdale(data):
    sites = {"leader": "crosby", "follower": "rochdale"}
    study = machrihanish(data) | {
        "wind": {site: {"files": [str(data / "midas" / name / "*.csv")]} for site, name in sites.items()},
        "sampling": {"realisations": 4, "samples": 5000},
        "line": {"capacity_mw": {"min": 0, "max": 500, "step": 5}},
    }
    results = solved(study)
    hours = results.sql(
        "SELECT sum(hours_observed)::INT, sum(hours_filled)::INT FROM quality WHERE source <> 'demand' "
        "GROUP BY source ORDER BY source DESC"
    )
    assert hours.rows() == [(52_523, 32), (51_548, 22)]
    record = results.table("hourly")
    assert record.height == 51_541
    assert record.select(pl.col("^.*(kn|mw)$").mean().round(4)).row(0) == (11.5276, 4.1204, 107.7314)
    assert (record["demand_mw"].min(), record["demand_mw"].max()) == pytest.approx((67.872, 150), abs=5e-4)
    assert "top edge of the grid" in " ".join(results.run["warnings"])
    assert "implausibly calm" in " ".join(results.run["warnings"])
    recorded = results.run
    assert (recorded["synthetic"], len(recorded["inputs"])) == (False, 22)


def test_machrihanish(data):
    scenarios = [{"name": "base"}, {"name": "fee", "leader_cost": 0.26, "follower_cost": 0.2, "fee": [0.5, 0.8]}]
    line = {"capacity_mw": {"min": 0, "max": 300, "step": 2.5}, "scenarios": scenarios}
    results = solved(machrihanish(data) | {"sampling": {"samplers": "historic"}, "line": line})
    cell = results.sql("SELECT COLUMNS('_mwh') FROM line_payoffs WHERE leader_mw = 150 AND follower_mw = 100")
    assert cell.row(0) == pytest.approx((659_607.075, 497_053.171, 272_315.703, 179_866.987), abs=1e-3)
    assert results.table("line_equilibria").select("leader_mw", "follower_mw", pl.col("^.*profit$").round()).rows() == [
        (132.5, 115, 97_926_920, 133_458_896),
        (110, 112.5, 237_280_876, 96_715_922),
        (157.5, 0, 242_628_943, 0),
    ]


def test_blocks_keeps_the_weather_and_the_spread_between_years_that_gibbs_loses(data):
    files = str(data / "wind-csv" / PRESTWICK)
    study = machrihanish(data) | {
        "wind": {
            "leader": {"files": files, "column": "prestwick_kn"},
            "follower": {"files": files, "column": "renfrew_kn"},
        },
        "sampling": {"samplers": ["gibbs", "blocks", "historic"], "realisations": 48},
        "line": {"capacity_mw": {"min": 0, "max": 400, "step": 4}, "scenarios": [{"name": "base"}]},
    }
    results = solved(study)
    lags = results.table("autocorrelation").filter(pl.col("variable") != "demand_mw")
    lags = lags.pivot("series", index=["variable", "lag_hours"], values="autocorrelation")
    assert (lags["blocks"] - lags["record"]).abs().max() < 0.02
    assert (lags["record"] - lags["gibbs"]).max() > 0.3
    profit = results.table("line_bands").filter(quantity="leader_profit")
    width = dict(profit.select("sampler", pl.col("p90") - pl.col("p10")).rows())
    assert width["blocks"] > 3 * width["gibbs"]
    assert "is only sampling noise" in said(chapter_of(results))


def test_chain_means_spread_as_in_table_two_and_fall_as_the_root_of_the_length():
    convergence = {"samples": [500, 8000], "at_realisations": 400, "realisations": [100, 400]}
    results = solved(EXAMPLE_INPUTS | {"convergence": convergence})
    leader = results.table("convergence").filter(variable="leader_wind_kn")
    short, long, few, many = leader.iter_rows(named=True)
    assert many["sd_of_mean"] == pytest.approx(0.2787, rel=0.15)
    assert short["sd_of_mean"] / long["sd_of_mean"] == pytest.approx(4, rel=0.1)
    assert few["confidence_width"] == pytest.approx(2 * 1.9842 * few["sd_of_mean"] / 10, rel=1e-4)
    assert abs(many["mean"] - many["record_mean"]) < many["confidence_width"]
    assert "samples" not in results.tables
