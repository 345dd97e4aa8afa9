"""The page itself, in a browser, with contents that are hard to lay out."""

import csv

import pytest

from tests.report.awkward import HOSTILE, NAMES, awkward_report
from tests.report.browsing import DESK, PHONE, opened, unreadable


@pytest.fixture(scope="module")
def browsed(tmp_path_factory):
    with opened(awkward_report(tmp_path_factory.mktemp("awkward"))) as page:
        yield page


@pytest.fixture
def page(browsed):
    browsed.emulate_media(media="screen")
    return browsed


@pytest.mark.parametrize("width", [DESK, 700, PHONE, 340])
def test_everything_can_be_read_and_no_name_is_dropped(page, width):
    assert unreadable(page, width) == []
    for chart in ("bars", "line", "rows", "nested"):
        letters = page.locator(f"#awkward-{chart} svg").text_content().replace(" ", "")
        assert [name for name in NAMES if name.replace(" ", "") not in letters] == []
    assert page.locator("#awkward-crowd .role-mark text:not([opacity='0'])").count() == 4


def test_the_check_of_layout_sees_what_is_wrong(page):
    spoilt = page.add_style_tag(content=".chart svg { max-width: 50% } .stacked.stacked { width: 900px }")
    found = " ".join(unreadable(page, PHONE))
    spoilt.evaluate("style => style.remove()")
    assert "awkward-bars: it is shrunk" in found
    assert "a TABLE is off the page" in found


def test_every_loss_is_kept_on_one_line(page):
    assert page.locator(".answers .sum").count() == page.locator(".answers dd").inner_text().count("(-") == 57
    assert page.locator(".panel .sum").all_inner_texts() == ["-£1.5m", "-£0.5m"] * 4


def test_names_stay_text(page):
    for where in ("h1", ".premise", ".left-out li", ".warnings li", ".answers dt", ".panel .verdict", "figure h4"):
        assert page.locator(where).first.inner_text() == HOSTILE
    assert page.locator("img, b").count() == 0


def test_a_tooltip_has_words_and_a_readers_digits(page):
    page.locator("#awkward-bars .role-mark path").last.hover()
    page.locator("#vg-tooltip-element.visible").wait_for()
    cells = page.locator("#vg-tooltip-element td").all_inner_texts()
    told = {"Plant": HOSTILE, "Curtailed": "67.3%", "NPV (£)": "\N{MINUS SIGN}14,814,815", "Year": "2011"}
    assert dict(zip(cells[::2], cells[1::2], strict=True)) == told


def test_the_sliders_go_back_to_the_stated_case(page):
    panel = page.locator(".panel")
    stated, back = panel.inner_text(), panel.get_by_role("button", name="Back to the stated case")
    assert back.is_disabled()
    panel.get_by_label("Fee").fill("1")
    assert (panel.locator(".verdict").inner_text(), panel.locator("table").is_visible()) == ("Nothing.", False)
    back.click()
    assert panel.inner_text() == stated


def test_a_table_that_is_cut_says_so_and_so_does_its_csv(page, tmp_path):
    table = page.locator("#awkward-long-table")
    assert "the first 2,000 of 2,345 rows" in table.locator("summary").inner_text()
    with page.expect_download() as download:
        table.get_by_role("link", name="CSV").click()
    assert download.value.suggested_filename == "awkward-long-first-rows.csv"
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        assert [cell for (cell,) in csv.reader(file)] == table.locator("th, td").all_text_contents()


def test_printing_leaves_folded_parts_folded_and_drops_the_controls(page):
    folded = page.locator("details:not([open])").count()
    page.emulate_media(media="print")
    assert page.pdf().startswith(b"%PDF")
    assert page.locator("details:not([open])").count() == folded > 0
    assert page.locator("nav:visible, button:visible, input:visible").count() == 0
    assert page.locator(".panel output").is_visible()
