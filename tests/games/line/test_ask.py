"""`gridstake ask`, on a study with a wind site, a metered site, hourly prices and real costs."""

import io
import re
import shutil

import polars as pl
import pytest

from gridstake import GridstakeError
from gridstake._games.line.ask import ask
from tests.workflow.running import gridstake, run

pytestmark = pytest.mark.filterwarnings("ignore:.*edge of the grid")

STUDY = {
    "sites": {"hill": {"wind": {"files": "example"}}, "field": {"output": {"files": "example"}}},
    "demand": {"files": "example"},
    "price": {"files": "example"},
    "sampling": {"samplers": ["historic", "blocks"], "realisations": 3, "years": 1},
    "line": {
        "leader_site": "hill",
        "follower_site": "field",
        "capacity_mw": {"min": 0, "max": 400, "step": 20},
        "line_cost": 40e6,
        "costs": {"leader": {"capex_per_kw": 1300}, "follower": {"capex_per_kw": 300}},
        "scenarios": [{"name": "=first", "fee": 0.1}, {"name": "second", "fee": 0.5}],
    },
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run(tmp_path_factory.mktemp("ask"), STUDY).folder


def listing(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_csv_is_what_a_run_makes_and_nothing_is_written(folder, tmp_path):
    before = listing(folder)
    changes = ["fee=[0.2,0.33]", "leader_cost=0.02", "discount_rate=0.04", "costs.follower.opex_per_kw_year=5"]
    asked = gridstake("ask", folder, *changes, "--csv", cwd=tmp_path).stdout
    assert listing(folder) == before

    shutil.copytree(folder, tmp_path / "results" / "study")
    costs = STUDY["line"]["costs"] | {"follower": {"capex_per_kw": 300, "opex_per_kw_year": 5}}
    scenarios = [{"name": "=first", "fee": [0.2, 0.33], "leader_cost": 0.02}]
    again = run(
        tmp_path, STUDY | {"line": STUDY["line"] | {"scenarios": scenarios, "discount_rate": 0.04, "costs": costs}}
    )
    assert "line_payoffs" not in again.jobs
    made = again.results.table("line_equilibria").with_columns(scenario="'" + pl.col("scenario"))
    assert made.height == 2 * 4
    assert {"leader_earning_mwh", "follower_irr", "leader_lcoe"} <= set(made.columns)
    assert pl.read_csv(io.StringIO(asked), schema=made.schema).equals(made)


def test_the_report_takes_its_level_from_the_prices_and_counts_the_negative_hours(folder):
    prices = pl.read_parquet(folder / "inputs" / "record.parquet").filter(series="price")["value"]
    page = (folder / "report.html").read_text()
    assert f"hourly prices that average £{prices.mean():.2f} per MWh" in page
    negative, used = (
        int(n.replace(",", "")) for n in re.search(r"negative in (\S+) of the (\S+) hours", page).groups()
    )
    assert 0 < negative <= (prices < 0).sum() <= negative + len(prices) - used
    assert all(words in page for words in ("Capture rates", "its IRR is", "its LCOE is"))


def test_the_decision_stands_beside_the_stored_one(folder):
    plans = pl.read_parquet(folder / "line" / "plan.parquet").filter(sampler="blocks", quantity="leader_profit")
    rows = {line.split("  ")[0]: line.split()[-2:] for line in ask(folder, ["fee=0.5"], csv=False).splitlines()}
    assert rows["fee"] == ["0.1", "0.5"]
    assert rows["Follower (MW)"] == [f"{mw:g}" for mw in plans["follower_mw"]]
    assert rows["Leader NPV (£m)"] == [f"{npv / 1e6:,.1f}" for npv in plans["mean"]]
    assert "would not be built" in ask(folder, ["line_cost=9e9"], csv=False)
    assert ask(folder, ["fee={min: 0, max: 0.4, step: 0.1}"], csv=False).count("\nAsked ") == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("capacity_mw=[0,1]", "capacity_mw: this needs new payoffs"),
        ("line.access_rules=lifo", "access_rules: this needs new payoffs"),
        ("demand.peak_mw=10", "demand: this needs new payoffs"),
        ("refine=true", "not a key of money"),
        ("fees=0.3", "Did you mean 'fee'"),
        ("fee=-1", "ask fee: -1 is negative"),
        ("fee", "KEY=VALUE"),
        ("discount_rate=high", "ask discount_rate: "),
        ("costs.leader.capex=1", "costs.leader.capex: unknown key.*capex_per_kw"),
        ("scenarios=3", "ask scenarios: "),
    ],
)
def test_refusals(folder, change, message):
    with pytest.raises(GridstakeError, match=message):
        ask(folder, [change], csv=False)


def test_missing_and_damaged_results_are_refused(folder, tmp_path):
    with pytest.raises(GridstakeError, match=r"run\.json is missing"):
        ask(tmp_path, [], csv=False)
    copy = shutil.copytree(folder, tmp_path / "copy")
    next(copy.glob("line/payoffs/blocks/*/*")).unlink()
    with pytest.raises(GridstakeError, match="payoffs under blocks and pro_rata are missing"):
        ask(copy, [], csv=True)
    with (copy / "line" / "mean_payoffs.parquet").open("r+b") as file:
        file.write(b"PAR1 damage")
    with pytest.raises(GridstakeError, match="damaged"):
        ask(copy, [], csv=False)
