import polars as pl
import pytest
import yaml

from gridstake._core.store.tables import Tables
from gridstake._games.sharing import GAME
from gridstake._games.sharing.report.answers import rounded
from gridstake._games.sharing.report.chapter import chapter
from gridstake._games.sharing.tables import TABLES
from gridstake._report.words import amount
from gridstake._workflow.study import Study
from tests.benchmarks.measuring import job_costs
from tests.games.sharing.studies import illinois
from tests.workflow.running import ROOT, run

CHARTS = {"revenue", "costs", "scenarios", "feeder", "voltages"}
TRADE_CHARTS = {"dispatch", "sunniest-scenario", "median-scenario", "buyers"}


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The starter's tariffs, a solar site and two meters. The MPEC chooses a size that two small roofs cannot hold."""
    folder = tmp_path_factory.mktemp("sharing")
    hours = pl.int_range(8760, eager=True)
    pl.DataFrame({"shop": 30 + 50 * (hours % 24 // 12), "farm": 20 + hours % 7}).write_csv(folder / "kw.csv")
    meters = {"files": "kw.csv", "start": "2015-01-01 00:00", "timezone": "UTC", "unit": "kW"}
    sharing = yaml.safe_load(GAME.source("starter").with_suffix(".yaml").read_text())["sharing"]
    sharing["series"] |= {"pv": {"site": "<b>{roof}"}, "bus_loads": meters | {"buses": {18: "shop", 33: "farm"}}}
    sharing["panels"]["cost_per_w"] = 0.4
    sharing |= {
        "prosumers": [{"bus": 18, "max_kw": 140}, {"bus": 33, "max_kw": 60.1}],
        "scenarios": {"load": 1, "pv": 2, "price": 1},
        "method": "mpec",
    }
    study = {"name": "study", "sites": {"<b>{roof}": {"solar": {"files": "example"}}}, "sharing": sharing}
    return study, run(folder, study, "--cores", "1")


def page_of(folder, study):
    study = Study(**study)
    return chapter(Tables(folder), study.sharing, study)


def test_the_example_makes_every_table_and_marks_its_charts(example):
    _, outcome = example
    assert set(outcome.results.tables) >= {table.name for table in TABLES}
    figures = list((outcome.folder / "figures" / "sharing").glob("*.svg"))
    assert {figure.stem for figure in figures} == CHARTS | TRADE_CHARTS
    assert all("Synthetic example data" in figure.read_text() for figure in figures)
    assert all(peak < allowed for _, _, peak, allowed in job_costs(outcome.folder))


def test_the_tables_agree_with_each_other(example):
    table = example[1].results.table
    plan, mpec = (table(name).row(0, named=True) for name in ("sharing_plan", "sharing_mpec"))
    assert plan["wanted_kw"] == pytest.approx(0.4 * mpec["mpec_panels"])
    assert plan["wanted_kw"] > plan["size_kw"] == table("sharing_placement")["size_kw"].sum() == 200
    curve = dict(table("sharing_curve").filter(sharing=True, panels=plan["panels"])["reduction", "revenue"].rows())
    planned = table("sharing_dispatch").select(pl.col("probability").dot("revenue")).item()
    assert planned == pytest.approx(plan["revenue_on_scenarios"]) == curve["separate"]
    assert table("sharing_hours")["revenue"].sum() / 365 == pytest.approx(plan["revenue"]) == curve["none"]
    consumers, prosumers = (table(name).sum().row(0, named=True) for name in ("sharing_consumers", "sharing_prosumers"))
    assert 0 < consumers["bill_saving"] == pytest.approx(plan["consumers_bill_saving"]) == 0.02 * plan["shared_kwh"]
    assert consumers["paid"] / consumers["bought_kwh"] == pytest.approx(plan["price_per_kwh"])
    assert prosumers["outlay"] == plan["investment"] == 80_000
    assert prosumers["npv"] / 12.783356 / 365 == pytest.approx(plan["gain"])  # 25 years at 6%


def test_the_answers_give_the_gain_on_all_days_beside_what_consumers_pay(example):
    study, outcome = example
    plan, answers = (
        outcome.results.table("sharing_plan").row(0, named=True),
        dict(page_of(outcome.folder, study).answers),
    )
    judged, promised = (amount(plan[column], "$") for column in ("gain", "gain_on_scenarios"))
    assert f"gain {judged} a day" in answers["What to build"]
    assert promised not in " ".join(answers.values())
    assert "roofs hold only 200.0 kW" in answers["What to build"]
    assert (
        f"bills fall by {amount(plan['consumers_bill_saving'], '$')} a day, while the prosumers gain {judged}"
        in answers["What consumers pay"]
    )
    assert "above retail" not in answers["What consumers pay"]


def test_the_report_says_so_when_nothing_is_built(example, tmp_path):
    study, outcome = example
    (tmp_path / "sharing").mkdir()
    for table in TABLES:
        rows = outcome.results.table(table.name)
        if "size_kw" in rows.columns and table.name != "sharing_curve":
            rows = rows.with_columns(panels=0, size_kw=0.0, held_back_by=None, at_hosting_cap=False)
        rows.write_parquet(tmp_path / table.path)
    page = page_of(tmp_path, study)
    assert page.answers[0][1] == "At $0.40 per W, none: no size pays for itself."
    assert {block["name"] for block in page.blocks if block["kind"] == "chart"} == CHARTS


def test_a_small_feeder_keeps_its_digits():
    assert [rounded(value) for value in (0.4399, 4.8, 99.96, 2679.6, 1e-9)] == ["0.44", "4.8", "100", "2,680", "0"]


def test_the_ready_123_node_study_runs_on_a_users_feeder_and_illinois(data, tmp_path):
    for name in ("ieee123_bus.csv", "ieee123_branch.csv"):
        (tmp_path / name).symlink_to(data / "feeders" / name)
    study = yaml.safe_load((ROOT / "config" / "sharing-123.yaml").read_text())
    study["sharing"] |= {
        "series": illinois(data),
        "scenarios": {"load": 2, "pv": 2, "price": 1},
        "mpec": {"check_scenarios": 0},
    }
    outcome = run(tmp_path, study, "--cores", "1")
    plan = outcome.results.table("sharing_plan").row(0, named=True)
    assert plan["status"] == "optimal"
    assert 0 < plan["loss_kwh"] < plan["loss_before_kwh"]
    assert plan["price_per_kwh"] > plan["retail_per_kwh"]
    assert 0 < plan["shared_kwh"] == pytest.approx(outcome.results.table("sharing_consumers")["bought_kwh"].sum())
    assert "Synthetic example data" not in (outcome.folder / "figures" / "sharing" / "feeder.svg").read_text()
    report = (outcome.folder / "report.html").read_text()
    assert all(
        told in report
        for told in (
            "weights are synthetic",
            "Their bills rise",
            "If no consumer paid above retail",
            "kWh a year from each kW",
        )
    )
