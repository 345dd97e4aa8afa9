import csv

import pytest

from tests.report.browsing import opened
from tests.workflow.running import gridstake, run
from tests.workflow.studies import small_study

NAME = """O'Brien's "<b>study" <img src=x onerror=alert(1)> {0} $HOME `id`; --"""
SWEEP = """=</script><img src=x onerror="alert('2')"> {fee} {{7*7}}'); DROP TABLE cases; --"""


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    fees = {"min": 0, "max": 0.8, "step": 0.1}
    scenarios = [{"name": SWEEP, "fee": fees}, {"name": "map", "follower_cost": [0.1, 0.3, 0.6], "fee": fees}]
    study = small_study(folder, scenarios=scenarios, currency="<i>")
    study["sampling"]["samplers"] = ["gibbs", "blocks", "historic"]
    return run(folder, study | {"name": NAME})


def test_every_chart_is_drawn_offline_and_saved(outcome):
    report = outcome.folder / "report.html"
    with opened(report) as page:
        charts = {figure.get_attribute("id") for figure in page.locator("figure").all()}
        assert page.locator(".answers dt").first.inner_text() == "What to build"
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


def test_names_stay_text_on_the_page_in_tooltips_and_in_spreadsheets(outcome, tmp_path):
    with opened(outcome.folder / "report.html") as page:
        assert page.locator("h1").inner_text() == NAME
        assert SWEEP in page.locator(".answers").inner_text()
        assert SWEEP in page.locator("#line-sweep_1 svg").text_content()
        page.locator("#line-surface .mark-rect path").nth(40).hover()
        assert "profit (<i>m)" in page.locator("#vg-tooltip-element").inner_text()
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
