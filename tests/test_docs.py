"""The docs' examples, run as a reader would run them."""

import re
import shlex
from datetime import date, datetime

import polars as pl
import pytest
import yaml

import gridstake as library
from gridstake._core.study_file import overridden
from tests.references import DOCS, PAGES
from tests.series.services import weather_reply
from tests.workflow.running import ROOT, gridstake, run, write_study


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return run(tmp_path_factory.mktemp("docs"), "example")


@pytest.mark.parametrize("page", PAGES)
def test_generated_pages_are_current(page):
    assert (DOCS / page).read_text(encoding="utf-8") == PAGES[page](), "run `make docs`"


def test_links_lead_to_a_page_and_a_heading():
    broken = []
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor and target.exists() else []
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


@pytest.mark.parametrize("query", blocks("cookbook.md", "sql"), ids=lambda query: " ".join(query.split())[:50])
def test_cookbook_queries_give_rows(example, query, monkeypatch):
    monkeypatch.chdir(example.folder.parents[1])
    assert example.results.sql(query).drop_nulls().height


def test_python_examples(example, monkeypatch):
    monkeypatch.chdir(example.folder.parents[1])
    names = {}
    for code in blocks("python.md", "python"):
        exec(code, names)
    assert names["table"].height == 8 * 61 * 61
    assert names["found"].height == 8 * 3
    assert names["found"]["follower_mw"].gather([0, 1, 2]).is_sorted(descending=True)
    assert names["fees"].height == 1
    assert all(name in (DOCS / "python.md").read_text() for name in library.__all__)


def test_the_tutorial_from_coordinates_to_a_what_if(tmp_path, monkeypatch, serve):
    """The weather service is a mock, and the reader's own two files are made up."""
    service = serve()
    service.answer = weather_reply
    monkeypatch.setenv("GRIDSTAKE_OPEN_METEO_URL", service.url)
    cwd, said = tmp_path, {}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL):
        if language == "yaml":
            write_study(cwd, overridden(yaml.safe_load((cwd / "study.yaml").read_text()), yaml.safe_load(block)))
            continue
        for program, *arguments in map(shlex.split, block.splitlines()):
            if program == "cd":
                cwd /= arguments[0]
                write_a_readers_files(cwd)
                continue
            done = gridstake(*arguments, cwd=cwd)
            assert (program, done.returncode) == ("gridstake", 0), done.stdout
            said[arguments[0]] = done.stdout
    assert list(said) == ["new", "download", "inspect", "run", "ask", "sql"]
    assert "£55.0m for a line" in said["run"]
    assert "synthetic" not in said["run"]
    assert "Open-Meteo" in (cwd / "results" / "mine" / "report.html").read_text(encoding="utf-8")
    assert "File exists" in gridstake("new", "mine", cwd=tmp_path).stdout
    assert "Did you mean 'line-full'" in gridstake("run", "linefull", cwd=cwd).stdout


def write_a_readers_files(folder):
    year = date.today().year
    time = pl.datetime_range(datetime(year - 7, 1, 1), datetime(year - 2, 1, 1), "1h", closed="left", eager=True)
    hours, hour = pl.DataFrame({"Time (UTC)": time}), pl.first().dt.hour()
    hours.with_columns((3 + hour / 2).alias("Speed 80m (m/s)")).write_csv(folder / "mast.csv")
    hours.with_columns((60 + hour).alias("Price (GBP/MWh)")).write_csv(folder / "prices.csv")


def test_the_tutorial_lists_every_ready_study():
    names = {path.stem for path in (ROOT / "config").glob("*.yaml")} - {"config"}
    assert names <= set(re.findall(r"`([\w-]+)`", (DOCS / "tutorial.md").read_text()))


def test_example_results_are_marked_as_synthetic(example):
    figures = list(example.folder.glob("figures/*/*.svg"))
    assert figures
    assert all("Synthetic example data" in figure.read_text() for figure in figures)
    assert "(synthetic example data)" in example.output
