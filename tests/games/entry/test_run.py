"""Whole studies, on the example data."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._finance.discounting import present_years
from gridstake._games.entry.cases import opened, solve
from gridstake._games.entry.hours import Hours
from gridstake._series.record import Record
from gridstake._workflow.registry import GAMES
from gridstake._workflow.study import Study, load_study
from tests.benchmarks.measuring import job_costs
from tests.games.entry.solving import tables_of
from tests.report import browsing
from tests.workflow.running import EXAMPLE_INPUTS, ROOT, run, solved

AWKWARD = "it's <b>{hill}</b>; --"
STUDY = {
    "name": "rivals",
    "sites": {"unused": {"output": {"files": "example"}}}
    | {name: {"wind": {"files": "example"}} for name in (AWKWARD, "weight")},
    "price": {"files": "example"},
    "sampling": {"samplers": ["gibbs", "historic"], "realisations": 3, "samples": 2_000},
    "entry": {
        "investors": [
            {"name": AWKWARD, "site": "weight", "capex_per_kw": 1500, "opex_per_kw_year": 50, "max_mw": 200},
            {"name": "Moor", "site": AWKWARD, "cost_per_mw_year": 220_000, "max_mw": 100, "count": 2},
        ],
        "line_mw": [0, 150, 400],
        "line_cost_per_mw_year": 60_000,
        "fee": [0, 0.3],
    },
}


@pytest.fixture(scope="module")
def done():
    return solved(STUDY)


def test_the_tables_hold_each_realisation_and_all_together(done):
    study = Study(**STUDY)
    (money, region), draw = opened(tables_of(done), study.entry, None, study.entry.uses(study), None), study.draws()[0]
    stored = {name: done.table(f"entry_{name}") for name in ("equilibria", "plan_equilibria")}
    assert stored["equilibria"].height == (3 + 1) * 6 * 3 * 3
    for hours, rows in (
        (Hours.of(region.sites, region.drawn(draw, [2])), stored["equilibria"].filter(sampler="gibbs", realisation=2)),
        (region.pooled(draw, 3), stored["plan_equilibria"].filter(sampler="gibbs")),
    ):
        expected = solve(money, region, hours, study.entry.cases())[0].drop("upgrade")
        assert_frame_equal(rows[expected.columns], expected, abs_tol=0.01)
    assert_frame_equal(*(rows.filter(sampler="historic").drop("realisation", strict=False) for rows in stored.values()))


def test_each_investor_has_its_own_site(done):
    record = Record.of(tables_of(done))
    rows = done.table("entry_equilibria").filter(sampler="historic", rule="pro_rata", line_mw=400, fee=0)
    time = record.common_hours(Study(**STUDY).entry.uses(Study(**STUDY)))
    expected = [8760 * record.values(time, site).mean() for site in ("weight", AWKWARD, AWKWARD)]
    assert rows["investor"].to_list() == [AWKWARD, "Moor 1", "Moor 2"]
    assert (rows["generated_mwh"] / rows["capacity_mw"]).to_list() == pytest.approx(expected)


def test_bands_are_over_the_single_realisations(done):
    case = {"sampler": "gibbs", "rule": "pro_rata", "line_mw": 150, "fee": 0}
    bands = done.table("entry_bands").filter(**case)
    for band, values in (
        (bands.filter(quantity="surplus"), done.table("entry_lines").filter(**case)["surplus"]),
        (
            bands.filter(quantity="curtailed_mwh", investor="Moor 2"),
            done.table("entry_equilibria").filter(**case, investor="Moor 2")["curtailed_mwh"],
        ),
    ):
        assert len(set(values)) == 3
        assert band["mean", "p10", "max"].row(0) == pytest.approx(
            (values.mean(), np.quantile(values, 0.1), values.max())
        )


@pytest.mark.workflow
def test_the_workflow_gives_the_same_tables_and_a_report_that_keeps_names_as_text(done, tmp_path):
    ran = run(tmp_path, STUDY | {"images": False}, "--cores", 1)
    for name in (name for name in done.tables if name.startswith("entry_")):
        assert_frame_equal(ran.results.table(name), done.table(name))
    assert done.table("entry_lines").select(pl.col("settled").all()).item()
    assert all(peak < allowed for *_, peak, allowed in job_costs(ran.folder))
    with browsing.opened(ran.folder / "report.html") as page:
        assert AWKWARD in page.locator("#entry").inner_text()
        assert AWKWARD in page.locator("#entry-capacity svg").text_content()
        assert page.locator("figure[id^=entry-]").count() == 5
        assert browsing.unreadable(page, browsing.PHONE) == []


def test_a_leader_and_one_follower_play_the_refined_line_game():
    costs = {"leader": {"capex_per_kw": 1300, "opex_per_kw_year": 40}, "follower": {"capex_per_kw": 1100}}
    shared, fees, rules = {"horizon_years": 20, "discount_rate": 0.05}, [0.1, 0.3], ["pro_rata", "lifo"]
    investors = [{"name": role, "site": role, "max_mw": 400, **its} for role, its in costs.items()]
    line = {"capacity_mw": {"min": 0, "max": 400, "step": 10}, "refine": True, "costs": costs, "line_cost": 0}
    study = EXAMPLE_INPUTS | {
        "name": "both",
        "price": {"files": "example"},
        "sampling": {"samplers": ["gibbs", "blocks"], "realisations": 2, "years": 1},
        "line": shared | line | {"access_rules": rules, "scenarios": [{"name": "fee", "fee": fees}]},
        "entry": shared | {"investors": investors, "leader": "leader", "line_mw": 0, "fee": fees, "rules": rules},
    }
    theirs, each, lines = map(solved(study).table, ("line_equilibria", "entry_equilibria", "entry_lines"))
    assert theirs.height == 16
    for row in theirs.iter_rows(named=True):
        case = {"rule": row["access_rule"]} | {key: row[key] for key in ("sampler", "realisation", "fee")}
        sizes, ours = each.filter(**case)["capacity_mw"].to_list(), lines.filter(**case).row(0, named=True)
        assert sizes == pytest.approx([row["leader_mw"], row["follower_mw"]], abs=0.1), case
        npv = present_years(0.05, 20) * (ours["leader_profit"] + ours["owner_profit"])
        assert npv == pytest.approx(row["leader_profit"], rel=1e-5), case
        assert ours["settled"]


@pytest.mark.parametrize(
    "path",
    [ROOT / "config/entry.yaml", ROOT / "config/rivals.yaml", GAMES["entry"].source("starter").with_suffix(".yaml")],
)
def test_the_ready_studies_and_the_starter_are_valid(path):
    assert sum(each.count for each in load_study(path).entry.investors) == 5
