"""The sliders of a real report, whose study's names would be code if they were not kept as text."""

import csv

import pytest

from gridstake import open_results
from gridstake._report.words import amount, megawatts
from tests.report.browsing import opened, reported
from tests.workflow.studies import small_study

NAME = """O'Brien's "<b>study" <img src=x onerror=alert(1)> {0} $HOME `id`; --"""
SWEEP = """=</script><img src=x onerror="alert('2')"> {fee} {{7*7}}'); DROP TABLE cases; --"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder, fees = tmp_path_factory.mktemp("controls"), {"min": 0, "max": 0.8, "step": 0.1}
    scenarios = [{"name": SWEEP, "fee": fees}, {"name": "map", "follower_cost": [0.1, 0.336], "fee": fees}]
    study = small_study(folder, scenarios=scenarios, currency="<i>", line_cost=50e6)
    return reported(study | {"name": NAME, "sampling": {"samplers": ["historic"]}}, folder)


@pytest.fixture(scope="module")
def page(report):
    with opened(report) as page:
        yield page


def test_a_charts_slider_moves_through_the_sweep_and_back(report, page):
    bands = open_results(report.parent).table("line_bands").filter(scenario=SWEEP, fee=0.7, quantity="leader_mw")
    figure = page.locator("#line-sweep_1")
    figure.get_by_text("At 0.4 the leader builds").wait_for()
    figure.locator("input[type=range]").fill("7")
    assert f"builds {megawatts(bands['mean'].item())}" in figure.get_by_text("At 0.7 the leader").text_content()
    figure.get_by_role("button", name="Reset").click()
    figure.get_by_text("At 0.4 the leader builds").wait_for()


def test_the_what_if_sliders_move_capacities_npvs_and_bands(report, page):
    risk = open_results(report.parent).table("line_risk").filter(source="all")
    panel, bars = page.locator("#line-what_if"), set()
    for stop, fee, costs_stop, follower_cost in ((8, 0.4, 2, 0.28), (2, 0.1, 2, 0.28), (2, 0.1, 4, 0.336)):
        panel.get_by_label("Fee").fill(str(stop))
        panel.get_by_label("Follower's plant costs").fill(str(costs_stop))
        assert panel.locator("output").first.inner_text() == f"{fee:.0%} of the price"
        for row in risk.filter(fee=fee, follower_cost=follower_cost).iter_rows(named=True):
            cells = panel.locator("tbody tr", has_text=row["player"].capitalize()).locator("td").all_inner_texts()
            mean, low, high = (amount(row[key], "<i>") for key in ("mean", "p10", "p90"))
            assert cells[1:4] == [megawatts(row[row["player"] + "_mw"]), mean, f"{low} to {high}"]
            bars.add(panel.locator(".range").nth(int(row["player"] == "follower")).get_attribute("style"))
    assert len(bars) == 6


def test_names_stay_text_on_the_page_in_tooltips_and_in_spreadsheets(page):
    assert page.locator("h1").inner_text() == NAME
    assert SWEEP in page.locator(".premise").inner_text()
    assert SWEEP in page.locator("#line-sweep_1 h4").inner_text()
    page.locator("#line-surface .mark-rect.role-mark path").nth(40).hover()
    assert "NPV (<i>m)" in page.locator("#vg-tooltip-element.visible").inner_text()
    assert page.locator("img, b, i").count() == 0
    with page.expect_download() as download:
        page.locator("a[download='line-bands.csv']").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        assert {row["Scenario"] for row in csv.DictReader(file)} == {f"'{SWEEP}", "map"}
