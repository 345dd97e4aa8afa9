"""The ready study's report, and `new --network`."""

import json
import shutil

import pytest
import yaml

from gridstake import GridstakeError, open_results
from gridstake._cli.new import new_study
from gridstake._workflow.study import load_study
from tests.grid.network.test_files import CASE, EXAMPLE
from tests.report.browsing import reported
from tests.workflow.running import ROOT, solved

READY = yaml.safe_load((ROOT / "config" / "network.yaml").read_text())


@pytest.fixture(scope="module")
def ready(gb, tmp_path_factory):
    """On two years of real weather, which is quicker than the example's seventeen."""
    report = reported(READY | gb, tmp_path_factory.mktemp("ready"))
    return report.read_text(), open_results(report.parent)


def drawn(results, name, field):
    """The rows of the chart's layer that has `field`."""
    return next(
        rows for rows in results.chart(name).to_dict(validate=False)["datasets"].values() if rows and field in rows[0]
    )


def test_the_drawing_has_each_bus_with_its_loss_at_the_files_coordinates(ready):
    rows = {row["bus"]: row for row in drawn(ready[1], "access/headroom", "percent")}
    shares = dict(ready[1].table("access_headroom")["bus", "curtailed_share"].rows())
    assert {bus: row["percent"] / 100 for bus, row in rows.items()} == pytest.approx(shares, rel=1e-5)
    assert (rows["Skerry"]["x"], rows["Eastmains"]["x"], rows["Highfell"]["y"]) == (0, 1, 1)
    assert rows["Supergrid"]["band"] == "never cut" != rows["Skerry"]["band"]
    assert {row["generator"] for row in drawn(ready[1], "access/queue_on_network", "percent")} == {
        each["name"] for each in READY["access"]["generators"]
    }


def test_the_page_says_what_was_assumed_and_left_out(ready):
    page = " ".join(ready[0].replace("\N{NO-BREAK SPACE}", " ").replace("&#39;", "'").split())
    for words in (
        "Voltage, reactive power and fault levels",
        "an intertrip cuts less",
        "after 12 outages",
        "Another 3 would leave a bus with no path to a slack",
        "of plant keeps its set point",
        "No branch is overloaded",
    ):
        assert words in page


def test_the_answers_are_those_of_the_table(ready):
    answers = dict(ready[1].table("answers")["quantity", "value"].rows())
    rows = ready[1].table("access_headroom").drop_nulls("firm_mw")
    assert answers["headroom_median_share"] == rows["curtailed_share"].median()
    assert answers["headroom_most_firm_mw"] == rows["firm_mw"].max()
    assert answers["headroom_buses"] == (rows["curtailed_share"] <= 0.05).sum()


def test_a_starter_for_a_matpower_case_makes_a_report(gb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "NAME: #1.m").write_text(CASE)
    told = new_study(tmp_path / "mine", None, None, "open_meteo", None, "NAME: #1.m")
    assert "3 buses and 4 branches" in told
    study = yaml.safe_load((tmp_path / "mine" / "study.yaml").read_text())
    assert study["network"] == {
        "file": "../NAME: #1.m",
        "outages": "n-1",
        "outage_rating": 1,
        "follows": {"load": "demand", "wind": "hill", "solar": "field"},
    }
    report = reported(study | gb, tmp_path / "mine")
    assert "A plant of 60" in json.loads((report.parent / ".work" / "findings.json").read_text())["access"]["decision"]
    assert len(drawn(open_results(report.parent), "access/headroom", "percent")) == 3


def test_the_starters_commented_lines_are_valid_and_a_radial_network_is_studied_intact(gb, tmp_path):
    folder = shutil.copytree(EXAMPLE, tmp_path / "radial")
    (folder / "transformers.csv").write_text("name,bus0,bus1,x,s_nom\nT,Supergrid,Kirkton,0.2,240\n")
    (folder / "lines.csv").write_text("name,bus0,bus1,x,s_nom\nL,Kirkton,Glenfoot,5,20\n")
    told = new_study(tmp_path / "mine", "connection", None, "open_meteo", None, str(folder))
    assert "Every outage would split it" in told
    assert '12 MW of plant keeps its set point in every hour: "hydro"' in told
    assert "Warning: " in told
    path = tmp_path / "mine" / "study.yaml"
    text = path.read_text()
    for start in ("# other:", "# generators:", "#   - {name", "# candidate:"):
        assert start in text
        text = text.replace(start, start[2:])
    results = solved(yaml.safe_load(text) | gb)
    assert results.table("access_headroom")["bus"].to_list() == ["Supergrid", "Kirkton", "Glenfoot"]
    assert results.table("access_causes")["constraint"][0] == "L, intact"


def test_a_starter_can_fetch_its_weather(tmp_path):
    new_study(tmp_path, None, "55.4,-5.6", "open_meteo", None, "example")
    assert load_study(tmp_path / "study.yaml").sites["hill"].wind.download


@pytest.mark.parametrize(
    ("kind", "file", "message"),
    [("line", "example", "Leave out --nged and --for"), (None, "absent.m", "no file matches")],
)
def test_no_starter_is_written_for_a_mistake(tmp_path, kind, file, message):
    with pytest.raises(GridstakeError, match=message):
        new_study(tmp_path, kind, None, "open_meteo", None, file)
    assert not list(tmp_path.iterdir())
