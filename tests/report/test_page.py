import csv
import re

import pytest

from gridstake._report.words import amount
from tests.report.browsing import opened
from tests.workflow.running import gridstake, run
from tests.workflow.studies import small_study

NAME = """O'Brien's "<b>study" <img src=x onerror=alert(1)> {0} $HOME `id`; --"""
SWEEP = """=</script><img src=x onerror="alert('2')"> {fee} {{7*7}}'); DROP TABLE cases; --"""


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    fees = {"min": 0, "max": 0.8, "step": 0.1}
    scenarios = [{"name": SWEEP, "fee": fees}, {"name": "map", "follower_cost": [0.1, 0.336, 0.6], "fee": fees}]
    study = small_study(folder, scenarios=scenarios, currency="<i>")
    study["sampling"]["samplers"] = ["gibbs", "blocks", "historic"]
    return run(folder, study | {"name": NAME})


def test_every_chart_is_drawn_offline_and_saved(outcome):
    report = outcome.folder / "report.html"
    with opened(report) as page:
        charts = {figure.get_attribute("id") for figure in page.locator("figure").all()}
        assert page.locator(".synthetic").count() == 0
    assert {"line-surface", "line-realisations", "line-sweep_1", "line-sweep_1_energy", "line-sweep_2"} <= charts
    for suffix in ("svg", "png"):
        assert {f"{path.parent.name}-{path.stem}" for path in outcome.folder.glob(f"figures/*/*.{suffix}")} == charts
    assert report.stat().st_size < 10e6


def test_the_control_moves_through_the_sweep(outcome):
    leader_mw = outcome.results.table("line_bands").filter(
        scenario=SWEEP, sampler="blocks", fee=0.7, quantity="leader_mw"
    )
    with opened(outcome.folder / "report.html") as page:
        figure = page.locator("#line-sweep_1")
        figure.get_by_text("At 0.4 the leader builds").wait_for()
        figure.locator("input[type=range]").fill("7")
        assert (
            f"builds {round(leader_mw['mean'].item(), 1):g} MW"
            in figure.get_by_text("At 0.7 the leader").text_content()
        )


def test_the_first_screen_answers_in_order_from_one_case(outcome):
    risk = outcome.results.table("line_risk").filter(scenario=SWEEP, fee=0.4, sampler="blocks", source="all")
    with opened(outcome.folder / "report.html") as page:
        answers = dict(zip(*(page.locator(f".answers {tag}").all_inner_texts() for tag in ("dt", "dd")), strict=True))
        assert page.locator(".answers figure").count() == 2
        page.set_viewport_size({"width": 360, "height": 740})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert list(answers) == [
        "What gets built",
        "NPV",
        "Curtailment",
        "Which fees work",
        "What moves the answer",
        "Not varied",
    ]
    for row in risk.iter_rows(named=True):
        assert f"{row[row['player'] + '_mw']:g} MW" in answers["What gets built"]
        assert all(amount(row[key], "<i>") in answers["NPV"] for key in ("mean", "p10", "p90"))
    assert "only the weather" in answers["Not varied"]

    sweep = outcome.results.table("line_risk").filter(scenario=SWEEP, sampler="blocks", source="all", player="leader")
    low, high = map(float, re.match(r"(\d+)% to (\d+)%", answers["Which fees work"]).groups())
    for fee, chance, follower_mw in sweep["fee", "chance_of_loss", "follower_mw"].rows():
        assert (low <= round(100 * fee) <= high) == (chance <= 0.1 and follower_mw > 0)


def test_the_what_if_sliders_move_capacities_npvs_and_bands(outcome):
    risk = outcome.results.table("line_risk").filter(sampler="blocks", source="all")
    with opened(outcome.folder / "report.html") as page:
        panel, bars = page.locator("#line-what_if"), set()
        for stop, fee, costs_stop, follower_cost in ((8, 0.4, 2, 0.28), (2, 0.1, 2, 0.28), (2, 0.1, 4, 0.336)):
            panel.get_by_label("Fee").fill(str(stop))
            panel.get_by_label("Follower's plant costs").fill(str(costs_stop))
            assert panel.locator("output").first.inner_text() == f"{fee:.0%} of the price"
            for row in risk.filter(fee=fee, follower_cost=follower_cost).iter_rows(named=True):
                cells = panel.locator("tr", has_text=row["player"].capitalize()).locator("td").all_inner_texts()
                mean, low, high = (amount(row[key], "<i>") for key in ("mean", "p10", "p90"))
                assert cells[1:4] == [f"{row[row['player'] + '_mw']:g} MW", mean, f"{low} to {high}"]
                bars.add(panel.locator(".range").nth(int(row["player"] == "follower")).get_attribute("style"))
    assert len(bars) == 6


def test_names_stay_text_on_the_page_in_tooltips_and_in_spreadsheets(outcome, tmp_path):
    with opened(outcome.folder / "report.html") as page:
        assert page.locator("h1").inner_text() == NAME
        assert SWEEP in page.locator(".premise").inner_text()
        assert SWEEP in page.locator("#line-sweep_1 svg").text_content()
        page.locator("#line-surface .mark-rect path").nth(40).hover()
        assert "NPV (<i>m)" in page.locator("#vg-tooltip-element").inner_text()
        assert page.locator("img, b, i").count() == 0
        with page.expect_download() as download:
            page.locator("a[download='line-fee_range.csv']").click()
        download.value.save_as(tmp_path / "fees.csv")
    with (tmp_path / "fees.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["scenario"] for row in csv.DictReader(file)} == {f"'{SWEEP}", "map"}


def test_snakemakes_own_report(outcome):
    cwd = outcome.folder.parents[1]
    done = gridstake("run", "study.yaml", "--report", "workflow.html", cwd=cwd)
    assert done.returncode == 0, done.stdout
    assert "surface.svg" in (cwd / "workflow.html").read_text()
