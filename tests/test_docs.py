"""The docs' examples, run as a reader would run them."""

import re
import shlex

import pytest

import gridstake as library
from tests.references import DOCS, PAGES
from tests.workflow.running import ROOT, gridstake, run


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return run(tmp_path_factory.mktemp("docs"), "example")


@pytest.mark.parametrize("page", PAGES)
def test_generated_pages_are_current(page):
    assert (DOCS / page).read_text(encoding="utf-8") == PAGES[page](), "run `make docs`"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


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


def test_the_tutorials_commands(example):
    cwd = example.folder.parents[1]
    commands = [line for block in blocks("tutorial.md", "sh") for line in block.replace("\\\n", "").splitlines()]
    commands = [shlex.split(line)[1:] for line in commands if line.startswith("gridstake")]
    for arguments in commands:
        dry = ["--dry-run"] if arguments[0] == "run" and len(arguments) > 1 else []
        done = gridstake(*arguments, *dry, cwd=cwd)
        assert done.returncode == 0, done.stdout
    assert {arguments[0] for arguments in commands} == {"run", "new", "sql"}
    assert "File exists" in gridstake("new", "mine", cwd=cwd).stdout
    assert "Did you mean 'line-full'" in gridstake("run", "linefull", cwd=cwd).stdout


def test_example_results_are_marked_as_synthetic(example):
    figures = list(example.folder.glob("figures/*/*.svg"))
    assert figures
    assert all("Synthetic example data" in figure.read_text() for figure in figures)
    assert "(synthetic example data)" in example.output
