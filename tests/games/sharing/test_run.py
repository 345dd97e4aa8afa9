import polars as pl
import pytest

from gridstake._games.sharing.report.chapter import _figure, section
from gridstake._games.sharing.tables import TABLES
from gridstake._report.chapter import Tables
from gridstake._workflow.study import Study
from tests.benchmarks.measuring import job_costs
from tests.games.sharing.studies import EXAMPLE, ieee123, illinois
from tests.workflow.running import run

SMALL = {"load": 2, "pv": 2, "price": 1}


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The MPEC chooses a size that two small roofs cannot hold."""
    sharing = {
        "prosumers": [{"bus": 18, "max_kw": 40}, {"bus": 33, "max_kw": 60.1}],
        "weights": 3,
        "series": EXAMPLE,
        "scenarios": {"load": 1, "pv": 1, "price": 2},
        "panels": {"cost_per_w": 1},
        "method": "mpec",
    }
    study = {"name": "study", "sharing": sharing}
    return study, run(tmp_path_factory.mktemp("sharing"), study, "--cores", "1")


def test_the_example_makes_every_table_and_marks_its_charts(example):
    _, outcome = example
    assert set(outcome.results.tables) == {table.name for table in TABLES}
    figures = list((outcome.folder / "figures" / "sharing").glob("*.svg"))
    assert {figure.stem for figure in figures} == {"revenue", "costs", "dispatch", "buyers", "feeder", "voltages"}
    assert all("Synthetic example data" in figure.read_text() for figure in figures)
    assert all(peak < allowed for _, _, peak, allowed in job_costs(outcome.folder))


def test_the_tables_agree_with_each_other(example):
    table = example[1].results.table
    plan, mpec = (table(name).row(0, named=True) for name in ("sharing_plan", "sharing_mpec"))
    assert plan["wanted_kw"] == pytest.approx(0.2 * mpec["mpec_panels"])
    assert plan["wanted_kw"] > plan["size_kw"] == table("sharing_placement")["size_kw"].sum() == 100
    assert "roofs hold only 100.0 kW" in " ".join(example[1].output.split())
    page = section(Tables(example[1].folder), Study(**example[0]))
    assert "Before the limits of roofs and feeder" in dict(page.answers)["Break-even cost"]
    revenue = table("sharing_dispatch").select(pl.col("probability").dot("revenue")).item()
    curve = table("sharing_curve").filter(reduction="separate", sharing=True, panels=plan["panels"])
    assert revenue == pytest.approx(plan["revenue"]) == curve["revenue"].item()


def test_the_report_says_so_when_nothing_is_built(example, tmp_path):
    study, outcome = example
    (tmp_path / "sharing").mkdir()
    for table in TABLES:
        rows = outcome.results.table(table.name)
        if "size_kw" in rows.columns and table.name != "sharing_curve":
            rows = rows.with_columns(panels=0, size_kw=0.0, held_back_by=None)
        rows.write_parquet(tmp_path / table.path)
    page = section(Tables(tmp_path), Study(**study))
    assert page.answers[0][1].startswith("At $1.00 per W, none: no size pays for itself.")
    assert [block["name"] for block in page.blocks if block["kind"] == "chart"] == [
        "revenue",
        "costs",
        "feeder",
        "voltages",
    ]


def test_a_small_feeder_keeps_its_digits():
    assert [_figure(value) for value in (0.4399, 4.8, 99.96, 2679.6, 1e-9)] == ["0.44", "4.8", "100", "2,680", "0"]


def test_illinois_runs_on_the_123_node_feeder(data, tmp_path):
    sharing = ieee123(data) | {"series": illinois(data), "scenarios": SMALL, "panels": {"cost_per_w": 1.5}}
    outcome = run(tmp_path, {"sharing": sharing | {"mpec": {"check_scenarios": 0}}}, "--cores", "1")
    plan = outcome.results.table("sharing_plan").row(0, named=True)
    assert plan["status"] == "optimal"
    assert 0 < plan["loss_kwh"] < plan["loss_before_kwh"]
    sold = outcome.results.table("sharing_dispatch").select(pl.col("probability").dot("shared_kw")).item()
    assert 0 < sold == pytest.approx(outcome.results.table("sharing_consumers")["bought_kwh"].sum())
    assert "Synthetic example data" not in (outcome.folder / "figures" / "sharing" / "feeder.svg").read_text()
    assert "weights are synthetic" in (outcome.folder / "report.html").read_text()
