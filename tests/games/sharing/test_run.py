import polars as pl
import pytest
import yaml

from gridstake._core.store.parquet import Notes, write
from gridstake._core.store.tables import Tables
from gridstake._games.sharing import GAME
from gridstake._games.sharing.report.answers import answers, rounded
from gridstake._games.sharing.report.chapter import chapter
from gridstake._games.sharing.tables import TABLES
from gridstake._report.words import amount
from gridstake._workflow.study import Study
from tests.benchmarks.measuring import job_costs
from tests.games.reading import words
from tests.games.sharing.studies import illinois
from tests.workflow.running import ROOT, run, solved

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
    return study, solved(study, folder)


def test_the_example_makes_every_table_and_chart(example):
    _, results = example
    assert set(results.tables) >= {table.name for table in TABLES}
    assert {name for name in results.charts if name.startswith("sharing/")} == {
        f"sharing/{name}" for name in CHARTS | TRADE_CHARTS
    }
    assert results.run["synthetic"]


def test_the_tables_agree_with_each_other(example):
    table = example[1].table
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
    plan, told = example[1].table("sharing_plan").row(0, named=True), words(example[1], "sharing")
    judged, promised, saved = (amount(plan[key], "$") for key in ("gain", "gain_on_scenarios", "consumers_bill_saving"))
    assert told["decision"] == (
        f"Build 200 kW of PV: the prosumers gain {judged} a day after its cost, and their neighbours' bills fall by "
        f"{saved} a day."
    )
    assert promised not in str(told)
    assert "roofs hold only 200.0 kW" in told["What to build"]
    assert f"bills fall by {saved} a day, while the prosumers gain {judged}" in told["What consumers pay"]
    assert "above retail" not in str(told)
    figures = dict(example[1].table("answers").filter(game="sharing")["quantity", "value"].rows())
    assert (figures["size_kw"], figures["gain"], figures["outlay"]) == (200, plan["gain"], 80_000)


@pytest.mark.parametrize(
    ("plan", "break_even", "decision"),
    [
        ({"panels": 0}, 0.3, "Build no PV: no size pays at $0.40 per W, and some would below $0.30."),
        ({"panels": 0}, 0.5, "PV pays over all days, but not on the typical ones"),
        ({"panels": 0, "held_back_by": "the roofs are full"}, 0.5, "No PV can be built"),
        ({"gain": -2.0}, 0.3, "Do not build the 200 kW of PV that the typical days suggest"),
    ],
)
def test_the_answers_never_advise_what_does_not_pay(example, tmp_path, plan, break_even, decision):
    changes = {"sharing_plan": {"held_back_by": None} | plan, "sharing_break_even": {"cost_per_w": break_even}}
    for table in TABLES:
        changed = {key: pl.lit(value) for key, value in changes.get(table.name, {}).items()}
        write(table, tmp_path / table.path, example[1].table(table.name).with_columns(**changed), Notes())
    tables, study = Tables(tmp_path, {table.name: [tmp_path / table.path] for table in TABLES}), Study(**example[0])
    assert answers(tables, study.sharing, study).decision.startswith(decision)
    drawn = {block["name"] for block in chapter(tables, study.sharing, study).blocks if block["kind"] == "chart"}
    assert drawn == (CHARTS if "panels" in plan else CHARTS | TRADE_CHARTS)


def test_a_small_feeder_keeps_its_digits():
    assert [rounded(value) for value in (0.4399, 4.8, 99.96, 2679.6, 1e-9)] == ["0.44", "4.8", "100", "2,680", "0"]


@pytest.mark.workflow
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
    assert all(peak < allowed for *_, peak, allowed in job_costs(outcome.folder))
    report = (outcome.folder / "report.html").read_text()
    assert all(
        told in report
        for told in (
            "weights are synthetic",
            "Their bills rise",
            "rests on neighbours paying above retail",
            "a year from each kW",
        )
    )
