"""The manual: its links, its length, and its examples, run as a reader would run them."""

import contextlib
import json
import re

import pytest
import typer
import yaml
from jsonschema import Draft202012Validator

import gridstake as library
from gridstake._cli.app import app
from gridstake._workflow.schema import study_schema
from tests.references import DOCS, anchor, generated, on_disk
from tests.report.browsing import reported
from tests.workflow.running import ROOT

WRITTEN = [ROOT / "README.md", *sorted(set(DOCS.rglob("*.md")) - on_disk())]


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The folder in which the quick example has run, on fewer realisations."""
    folder, study = tmp_path_factory.mktemp("docs"), yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    reported(study | {"sampling": study["sampling"] | {"realisations": 4}}, folder)
    return folder


def test_generated_pages_are_current():
    pages = generated()
    stale = [path.name for path, text in pages.items() if not path.exists() or text_of(path) != text]
    assert [*stale, *on_disk() - pages.keys()] == [], "run `make docs`"


def test_the_written_manual_stays_short():
    """As `wc -w` counts. The generated references are for looking things up, and are not counted."""
    assert sum(len(text_of(page).split()) for page in WRITTEN) < 25_000


def test_links_lead_to_a_page_and_a_heading():
    broken = []
    for page in [*WRITTEN, *on_disk()]:
        for name, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
            target = page.parent / name if name else page
            headings = re.findall(r"(?m)^#+ (.*)", text_of(target)) if heading and target.exists() else []
            if not target.exists() or (heading and heading not in map(anchor, headings)):
                broken.append(f"{page.name}: {name}#{heading}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)", text_of(ROOT / "README.md")))
    assert {page.name for page in DOCS.glob("*.md")} - linked == set()


def test_every_example_of_a_study_has_only_real_keys():
    """Most are parts of a study, so a key that is needed may be missing."""

    def lenient(part):
        if isinstance(part, dict):
            return {key: lenient(each) for key, each in part.items() if key != "required"}
        return list(map(lenient, part)) if isinstance(part, list) else part

    schema = Draft202012Validator(lenient(json.loads(study_schema())))
    examples = [(page.name, yaml.safe_load(block)) for page in WRITTEN for block in blocks(page, "yaml")]
    assert examples
    assert [(name, error.message) for name, keys in examples for error in schema.iter_errors(keys)] == []


def test_every_command_in_the_manual_exists_with_its_options():
    commands = typer.main.get_command(app).commands
    lines = [
        line for page in WRITTEN for block in blocks(page, "sh") for line in block.replace("\\\n", "").splitlines()
    ]
    calls = [re.split(r'["#]', line)[0].split()[1:] for line in lines if line.startswith("gridstake ")]
    assert calls
    for name, *arguments in calls:
        known = {option for parameter in commands[name].params for option in parameter.opts}
        if name != "run":  # Its other options go to Snakemake.
            assert {each for each in arguments if each.startswith("--")} <= known, name


@pytest.mark.parametrize("query", blocks("cookbook.md", "sql"), ids=lambda query: " ".join(query.split())[:50])
def test_cookbook_queries_give_rows(example, query):
    with contextlib.chdir(example):
        assert library.open_results("results/example").sql(query).drop_nulls().height


@pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
def test_python_examples(tmp_path):
    names = {}
    with contextlib.chdir(tmp_path):
        for code in blocks("python.md", "python"):
            exec(code, names)
    assert "vega-lite" in (tmp_path / "surface.html").read_text(encoding="utf-8")
    assert names["table"].height == 8 * 61 * 61
    assert names["found"].height == 8 * 3
    assert names["found"]["follower_mw"].gather([0, 1, 2]).is_sorted(descending=True)
    assert all(name in text_of("python.md") for name in library.__all__)


def test_the_tutorial_lists_every_ready_study():
    names = {path.stem for path in (ROOT / "config").glob("*.yaml")} - {"config"}
    assert names - set(re.findall(r"`([\w-]+)`", text_of("tutorial.md"))) == set()


def test_example_results_are_marked_as_synthetic(example):
    results = library.open_results(example / "results" / "example")
    page = (example / "results" / "example" / "report.html").read_text(encoding="utf-8")
    assert page.count("</small></h4>") == page.count('"subtitle":"Synthetic example data"') == len(results.charts) > 0
