"""The layout that docs/architecture.md describes, where import-linter cannot hold it."""

import itertools
import os
import re
import shutil
import subprocess
import sys
from collections import Counter

import pytest

from gridstake._core.fingerprint import PACKAGE, reached
from gridstake._workflow.plan import Plan
from gridstake._workflow.registry import GAMES
from gridstake._workflow.study import load_versions
from tests.workflow.running import GRIDSTAKE, ROOT, write_study

LIBRARY = ROOT / "scripts" / "gridstake"
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


def test_no_folder_has_more_than_16_modules():
    modules = Counter(path.parent for path in LIBRARY.rglob("*.py") if path.name != "__init__.py")
    assert {folder.name: count for folder, count in modules.items() if count > 16} == {}


@pytest.mark.parametrize("game", GAMES)
def test_only_a_games_own_files_reach_into_it(game):
    naming = {
        path
        for path in (*(ROOT / "scripts").rglob("*.py"), *(ROOT / "rules").iterdir(), ROOT / "Snakefile")
        if re.search(rf"_games[./]{game}\b|\bstudy\.{game}\b", path.read_text(encoding="utf-8"))
    }
    # The public `payoffs` and `equilibria` are the line game's.
    assert {path for path in naming if not path.is_relative_to(LIBRARY / "_games" / game)} <= {LIBRARY / "__init__.py"}


def test_every_query_is_in_some_stages_fingerprint():
    modules = [*LIBRARY.rglob("solve.py"), *LIBRARY.rglob("stages.py"), *LIBRARY.glob("_games/*/report/*.py")]
    covered = {path.relative_to(PACKAGE) for module in modules for path in reached(module.read_text(encoding="utf-8"))}
    assert {path.relative_to(LIBRARY) for path in LIBRARY.rglob("*.sql")} <= covered


def test_the_library_is_imported_only_in_the_way_that_fingerprints_see():
    unseen = re.compile(r"^ *(import gridstake|from \.)", re.MULTILINE)
    assert [path for path in LIBRARY.rglob("*.py") if unseen.search(path.read_text(encoding="utf-8"))] == []


def test_the_diagram_draws_only_what_the_quick_example_does(tmp_path):
    tasks = Plan(load_versions(ROOT / "config" / "config.yaml"), tmp_path).tasks
    real = {(link.name.partition("/")[0], task.stage.name) for task in tasks for link in task.inputs}
    chains = re.findall(r"^ +(\w+ --> .*)$", PAGE, re.MULTILINE)
    drawn = {edge for chain in chains for edge in itertools.pairwise(chain.split(" --> "))}
    assert drawn
    assert drawn - real == set()


def test_planning_a_study_imports_nothing_heavy():
    code = """
import sys, pathlib
from gridstake._workflow.batch import session
from gridstake._workflow.bundle import ROOT
for path in (ROOT / "config").glob("*.yaml"):
    session.Plan(session.load_versions(path), pathlib.Path()).tasks
print(*sorted({"altair", "cvxpy", "duckdb", "numba", "pandas", "polars", "pyarrow", "scipy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


@pytest.mark.workflow
def test_a_game_added_as_the_page_says_runs_to_the_report(tmp_path):
    for part in ("scripts", "rules", "profiles", "config"):
        shutil.copytree(ROOT / part, tmp_path / part)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    listings = re.findall(r'```python title="(.*?)"\n(.*?)```', PAGE, re.DOTALL)
    for name, code in listings:
        assert name.startswith("scripts/gridstake/_games/spill/")
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(code)
    registry = tmp_path / "scripts/gridstake/_workflow/registry.py"
    registry.write_text(registry.read_text().replace("_NAMES = (", '_NAMES = ("spill",'))

    rows = (f"2020-01-{1 + hour // 24:02} {hour % 24:02}:00,{(2, 8)[hour % 2]}\n" for hour in range(30 * 24))
    (tmp_path / "meter.csv").write_text("Time (UTC),MW\n" + "".join(rows))
    study = {"sites": {"hill": {"output": {"files": "meter.csv", "rated_mw": 10}}}, "spill": {"site": "hill"}}

    def gridstake(*arguments):
        command = [GRIDSTAKE, *arguments]
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "scripts")}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, stderr=subprocess.STDOUT, text=True)

    assert "The plant at hill loses 30% of its energy." in gridstake(
        "run", write_study(tmp_path, study | {"images": False})
    )
    assert "The export limit" in (tmp_path / "results/study/report.html").read_text(encoding="utf-8")
    assert gridstake("sql", "results/study", "SELECT round(lost, 9) AS lost FROM spill_lost", "--csv") == "lost\n0.3\n"
