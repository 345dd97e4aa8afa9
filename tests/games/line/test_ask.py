"""`gridstake ask`, on a study with a wind site, a metered site, hourly prices, real costs and finance."""

import io
import json
import re
import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake import GridstakeError, GridstakeWarning
from gridstake._cli.ask import ask
from gridstake._core.study_file import overridden
from gridstake._games.line.tables import WHAT_IF
from gridstake._report.words import amount, megawatts
from tests.games.line.reading import block, chapter_of, figures, said, tables_of
from tests.games.reading import folder_of, words
from tests.workflow.running import gridstake, solved

pytestmark = pytest.mark.filterwarnings("ignore:.*edge of the grid")

STUDY = {
    "sites": {"hill": {"wind": {"files": "example"}}, "field": {"output": {"files": "example"}}},
    "demand": {"files": "example"},
    "price": {"files": "example"},
    "sampling": {"samplers": ["blocks"], "realisations": 3, "years": 1},
    "risk": {"price": 0.1, "capex": 0.1},
    "finance": {"life_years": 20, "discount_rate": 0.05, "tax": {"rate": 0.25}},
    "line": {
        "leader_site": "hill",
        "follower_site": "field",
        "capacity_mw": {"min": 0, "max": 400, "step": 20},
        "access_rules": ["pro_rata", "lifo"],
        "refine": True,
        "line_cost": 40e6,
        "costs": {"leader": {"capex_per_kw": 1300}, "follower": {"capex_per_kw": 300}},
        "scenarios": [{"name": "=first", "fee": 0.1}, {"name": "second", "fee": 0.5}],
    },
}
CHANGES = [
    "leader_cost=0.02",
    "line.costs.follower.opex_per_kw_year=5",
    "finance.life_years=25",
    "finance.ageing=0.005",
    "finance.price_curve=[90,70]",
    "finance.contract={strike_per_mwh: 75, years: 10}",
    "finance.debt={dscr: 1.4, rate: 0.06, years: 12, max_share: 0.7}",
]
CHANGED = {
    "finance": {
        "life_years": 25,
        "ageing": 0.005,
        "price_curve": [90, 70],
        "contract": {"strike_per_mwh": 75, "years": 10},
        "debt": {"dscr": 1.4, "rate": 0.06, "years": 12, "max_share": 0.7},
    },
    "line": {
        "costs": {"follower": {"opex_per_kw_year": 5}},
        "scenarios": [{"name": "=first", "fee": [0.2, 0.33], "leader_cost": 0.02}],
    },
}


@pytest.fixture(scope="module")
def results():
    return solved(STUDY)


@pytest.fixture(scope="module")
def changed():
    return solved(overridden(STUDY, CHANGED))


@pytest.fixture
def folder(results):
    return folder_of(results)


def listing(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def rows_of(text):
    return {line.split("  ")[0]: line.split()[-2:] for line in text.splitlines()}


def test_csv_is_what_a_run_makes_and_nothing_is_written(folder, changed, tmp_path):
    before = listing(folder)
    asked = gridstake("ask", folder, "fee=[0.2,0.33]", *CHANGES, "--csv", cwd=tmp_path).stdout
    assert listing(folder) == before
    made = changed.table("line_equilibria").with_columns(scenario="'" + pl.col("scenario"))
    assert made.height == 2 * 2 * 3
    assert {"leader_earning_mwh", "follower_irr", "leader_lcoe", "grid_leader_mw"} <= set(made.columns)
    assert_frame_equal(pl.read_csv(io.StringIO(asked), schema=made.schema), made, rel_tol=1e-12)


def test_both_columns_are_what_their_reports_say(results, changed):
    rows = rows_of(ask(folder_of(results), ["fee=0.33", *CHANGES], csv=False))
    assert (rows["fee"], rows["horizon_years"], rows["finance.ageing"]) == (
        ["0.1", "0.33"],
        ["20", "25"],
        ["-", "0.005"],
    )
    for column, found in enumerate(map(figures, (results, changed))):
        for role in ("leader", "follower"):
            name, npv = role.capitalize(), found[f"{role}_npv"]
            assert f"{rows[f'{name} (MW)'][column]} MW" == megawatts(found[f"{role}_mw"]["value"])
            assert rows[f"{name} IRR"][column] == f"{found[f'{role}_irr']['value']:.1%}"
            for label, key in (("NPV", "value"), ("P10", "p10"), ("P90", "p90")):
                assert rows[f"{name} {label} (£m)"][column] == f"{npv[key] / 1e6:,.1f}"


def test_a_cheaper_rival_is_also_met_by_a_leader_that_has_already_built(results):
    told = ask(folder_of(results), ["costs.follower.capex_per_kw=240"], csv=False)
    nearby = tables_of(results).read(WHAT_IF).filter(fee=0.1, leader_scale=1, follower_scale=0.8, player="leader")
    held, free = (nearby.filter(arrangement=name).row(0, named=True) for name in ("leader_committed", "leader_first"))
    assert held["leader_mw"] == figures(results)["leader_mw"]["value"] != free["leader_mw"]
    outcome = f"builds {megawatts(held['follower_mw'])},? and the leader's NPV is {amount(held['mean'], '£')}"
    assert re.search(f"already built its {megawatts(held['leader_mw'])}, the follower {outcome}", told)
    assert re.search(outcome, words(results, "line")["If the follower is cheaper"])


def test_a_line_that_does_not_pay_builds_nothing(folder):
    told = ask(folder, ["line_cost=9e9"], csv=False)
    assert "would not be built" in told
    assert [rows_of(told)[name][1] for name in ("Leader (MW)", "Follower (MW)", "Follower NPV (£m)")] == [
        "0",
        "0",
        "0.0",
    ]


def test_a_sweep_has_a_row_for_each_case(folder):
    assert ask(folder, ["fee={min: 0, max: 0.4, step: 0.1}"], csv=False).count("\nAsked ") == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("fee=10", "ask fee: this is read as 1,000%"),
        ("line_cost=20", "ask line_cost: this is read as 20 in all"),
        ("price_per_mwh=0.074", "ask price_per_mwh: this is read as 0.074 per MWh"),
        ("costs.leader.capex_per_kw=1200000", "ask costs.leader.capex_per_kw: .*Give it per kW"),
        ("finance.contract.strike_per_mwh=8000", "ask finance.contract.strike_per_mwh: "),
    ],
)
def test_slips_of_unit_are_warned_of(folder, change, message):
    with pytest.warns(GridstakeWarning, match=message):
        ask(folder, [change], csv=True)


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
        ("line=3", "this is a section"),
        ("sharing.x=3", "needs a study with a .*`line`"),
        ("discount_rate=high", "ask discount_rate: "),
        ("discount_rate=6", "ask discount_rate: .*write 0.06"),
        ("finance=3", "ask finance: "),
        ("finance.tax.rate=25", "ask finance.tax.rate: .*write 0.25"),
        ("finance.tax.write_off_years=30", "ask finance.tax.write_off_years: 30 years is longer"),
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
    next(copy.glob("line/payoffs/blocks/pro_rata/*")).unlink()
    with pytest.raises(GridstakeError, match="payoffs under blocks and pro_rata are missing"):
        ask(copy, [], csv=True)
    with (copy / "line" / "mean_payoffs.parquet").open("r+b") as file:
        file.write(b"PAR1 damage")
    with pytest.raises(GridstakeError, match="damaged"):
        ask(copy, [], csv=False)
    (copy / "run.json").write_text(json.dumps({"study": {"line": {}}}))
    with pytest.raises(GridstakeError, match=r"run\.json is damaged"):
        ask(copy, [], csv=False)


def test_the_report_takes_its_level_from_the_prices_and_counts_the_negative_hours(results):
    prices, told = results.table("record").filter(series="price")["value"], words(results, "line")
    assert f"hourly prices that average £{prices.mean():.2f} per MWh" in told["premise"]
    assert all(each in told["NPV"] for each in ("its IRR is", "its LCOE is", "its break-even price is"))
    assert not any("before tax" in each for each in told["left_out"])
    page = chapter_of(results)
    negative, used = (
        int(n.replace(",", "")) for n in re.search(r"negative in (\S+) of the (\S+) h", said(page)).groups()
    )
    assert 0 < negative <= (prices < 0).sum() <= negative + len(prices) - used
    assert block(page, "capture_rates")["rows"]


def test_the_accounts_are_those_of_the_headline_case(changed):
    found, told = figures(changed), " ".join(words(changed, "line")["left_out"])
    for row in changed.table("finance_returns").iter_rows(named=True):
        cash = changed.table("finance_cash_flows").filter(player=row["player"])["project"].to_numpy()
        assert row["npv"] == pytest.approx(found[f"{row['player']}_npv"]["value"])
        assert row["npv"] == pytest.approx(sum(each / 1.05**year for year, each in enumerate(cash)))
        assert 0 < row["debt"] <= 0.7 * row["outlay"] + 1
        assert 1 < row["p90_cover"] < 10
    assert changed.table("finance_returns")["player"].to_list() == ["leader", "follower"]
    assert "does not ease curtailment" in told
    assert re.search(r"hours of negative price, which hold [\d.]+% of the leader's energy", told)
    assert changed.chart("finance/bridge").to_dict()
