"""What must hold of every game's chapter, on one study that has them all."""

import csv
import io
import json
import re
from urllib.parse import unquote

import pytest

from gridstake import open_results
from gridstake._report.answers import Figure
from gridstake._workflow.registry import GAMES
from tests.report.awkward import awkward_report
from tests.report.browsing import DESK, PHONE, opened, reported, unreadable, unreadable_in_firefox
from tests.workflow.studies import every_game

TABLES = """tables => tables.map(table => [
    table.id,
    table.querySelector("a[download]").href,
    [...table.querySelectorAll("tr")].map(row => [...row.cells].map(cell => cell.textContent)),
])"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("games")
    return reported(every_game(folder) | {"finance": {"inflation": 0.02, "tax": {"rate": 0.25}}}, folder)


@pytest.fixture(scope="module")
def page(report):
    with opened(report) as page:
        yield page


@pytest.mark.parametrize("width", [DESK, PHONE])
def test_everything_can_be_read_in_chromium(page, width):
    assert unreadable(page, width) == []


def test_everything_can_be_read_in_firefox_at_both_widths(report, tmp_path):
    assert unreadable_in_firefox([report, awkward_report(tmp_path)], tmp_path) == [[]] * 4


def test_each_game_opens_with_a_decision_its_figures_a_chart_and_what_was_left_out(report, page):
    results, screens = open_results(report.parent), page.locator("article.answer").all()
    games = [name for name in (*GAMES, "convergence") if results.run["study"].get(name) is not None]
    assert len(screens) == len(games) >= 7
    for screen in screens:
        assert screen.locator("figure").count() == 1, screen.locator("h2").inner_text()
        game = screen.locator("figure").get_attribute("id").partition("-")[0]
        rows = results.table("answers").filter("headline", game=game).select(Figure._fields).rows()
        assert 3 <= len(rows) <= 6
        assert screen.locator(".figures dd").all_text_contents() == [
            text for row in rows for text in (Figure(*row).worded, Figure(*row).range)
        ]
        assert not re.search(r"[.?!] [A-Z]", screen.locator(".decision").inner_text())
        assert screen.locator(".left-out li").count()


def shows(cell, value):
    """Whether a cell of the page shows a CSV's value, to the digits that the cell has."""
    if cell == value.removeprefix("'") or (cell, value) in {("\N{EN DASH}", ""), ("yes", "true"), ("no", "false")}:
        return True
    if "e" in cell:
        return float(cell) == pytest.approx(float(value), rel=0.05)
    return abs(float(cell.replace(",", "")) - float(value)) <= 0.5000001 * 10 ** -len(cell.partition(".")[2])


def test_each_csv_equals_its_table(page):
    tables = page.locator("details.table").evaluate_all(TABLES)
    assert len(tables) > 20
    for name, link, shown in tables:
        saved = list(csv.reader(io.StringIO(unquote(link.partition(",")[2]).removeprefix("\ufeff"))))
        assert list(map(len, saved)) == list(map(len, shown)), name
        pairs = (pair for rows in zip(shown, saved, strict=True) for pair in zip(*rows, strict=True))
        assert [pair for pair in pairs if not shows(*pair)] == [], name


def test_no_heading_or_tooltip_is_a_raw_name(report, page):
    def tooltips(part):
        if isinstance(part, dict):
            yield from part.get("tooltip") or ()
        for each in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
            yield from tooltips(each)

    specs = [json.loads(text) | {"datasets": None} for text in page.locator("figure script").all_text_contents()]
    tips = list(tooltips(specs))
    assert tips
    assert [tip for tip in tips if tip["type"] == "quantitative" and "format" not in tip] == []
    titles = page.locator("th, .role-axis-title, .role-legend-title").all_text_contents()
    assert [title for title in (*titles, *(tip["title"] for tip in tips)) if "_" in title] == []


def test_no_two_parts_share_a_name(page):
    names = page.locator("section, figure, form.panel, details.table").evaluate_all("all => all.map(each => each.id)")
    assert len(names) == len(set(names))
