"""Studies through the workflow."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._finance.discounting import present_years
from gridstake._games.entry.cases import solve
from gridstake._games.entry.hours import EntryDraw
from gridstake._series.record import Record
from gridstake._workflow.registry import GAMES
from gridstake._workflow.study import Study, load_study
from tests.benchmarks.measuring import job_costs
from tests.report.browsing import opened
from tests.workflow.running import EXAMPLE_INPUTS, ROOT, run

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
def done(tmp_path_factory):
    return run(tmp_path_factory.mktemp("entry"), STUDY, "--cores", 1)


def test_the_tables_hold_each_realisation_and_all_together(done):
    study, record = Study(**STUDY), Record(done.folder / "inputs/record.parquet")
    draw = EntryDraw(uses=study.entry.uses(study), sampling=study.sampling, sampler="gibbs", seed=study.seed)
    stored = {name: done.results.table(f"entry_{name}") for name in ("equilibria", "plan_equilibria")}
    assert stored["equilibria"].height == (3 + 1) * 6 * 3 * 3
    for hours, rows in (
        (next(draw.each(record, [2])), stored["equilibria"].filter(sampler="gibbs", realisation=2)),
        (draw.pooled(record, 3), stored["plan_equilibria"].filter(sampler="gibbs")),
    ):
        expected, _ = solve(study.entry, hours, record.price_level(), study.entry.cases())
        assert_frame_equal(rows[expected.columns], expected, abs_tol=0.01)
    assert_frame_equal(*(rows.filter(sampler="historic").drop("realisation", strict=False) for rows in stored.values()))


def test_each_investor_has_its_own_site(done):
    record = Record(done.folder / "inputs/record.parquet")
    rows = done.results.table("entry_equilibria").filter(sampler="historic", rule="pro_rata", line_mw=400, fee=0)
    time = record.common_hours(Study(**STUDY).entry.uses(Study(**STUDY)))
    expected = [8760 * record.values(time, site).mean() for site in ("weight", AWKWARD, AWKWARD)]
    assert rows["investor"].to_list() == [AWKWARD, "Moor 1", "Moor 2"]
    assert (rows["generated_mwh"] / rows["capacity_mw"]).to_list() == pytest.approx(expected)


def test_bands_are_over_the_single_realisations(done):
    case = {"sampler": "gibbs", "rule": "pro_rata", "line_mw": 150, "fee": 0}
    bands = done.results.table("entry_bands").filter(**case)
    for band, values in (
        (bands.filter(quantity="surplus"), done.results.table("entry_lines").filter(**case)["surplus"]),
        (
            bands.filter(quantity="curtailed_mwh", investor="Moor 2"),
            done.results.table("entry_equilibria").filter(**case, investor="Moor 2")["curtailed_mwh"],
        ),
    ):
        assert len(set(values)) == 3
        assert band["mean", "p10", "max"].row(0) == pytest.approx(
            (values.mean(), np.quantile(values, 0.1), values.max())
        )


def test_the_report_opens_with_the_answers_and_keeps_names_as_text(done):
    assert done.results.table("entry_lines").select(pl.col("settled").all()).item()
    assert all(peak < allowed for *_, peak, allowed in job_costs(done.folder))
    with opened(done.folder / "report.html") as page:
        assert page.locator("dl.answers dt").all_inner_texts()[:3] == [
            "What gets built",
            "Which line and fee",
            "What is lost against one owner",
        ]
        assert AWKWARD in page.locator("dl.answers dd").first.inner_text()
        assert AWKWARD in page.locator("#entry-capacity svg").text_content()
        assert page.locator("#entry figure").count() == 4


def test_a_leader_and_one_follower_play_the_refined_line_game(tmp_path):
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
    paths = [f"results/both/{name}.parquet" for name in ("line/equilibria", "entry/equilibria", "entry/lines")]
    run(tmp_path, study, *paths, "--cores", 1)
    theirs, each, lines = (pl.read_parquet(tmp_path / path) for path in paths)
    assert theirs.height == 16
    for row in theirs.iter_rows(named=True):
        case = {"rule": row["access_rule"]} | {key: row[key] for key in ("sampler", "realisation", "fee")}
        sizes, ours = each.filter(**case)["capacity_mw"].to_list(), lines.filter(**case).row(0, named=True)
        assert sizes == pytest.approx([row["leader_mw"], row["follower_mw"]], abs=0.1), case
        npv = present_years(0.05, 20) * (ours["leader_profit"] + ours["owner_profit"])
        assert npv == pytest.approx(row["leader_profit"], rel=1e-5), case
        assert ours["settled"]


@pytest.mark.parametrize("path", [ROOT / "config/entry.yaml", GAMES["entry"].source("starter").with_suffix(".yaml")])
def test_the_ready_study_and_the_starter_are_valid(path):
    assert len(load_study(path).entry.names) == 5
