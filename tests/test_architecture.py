"""The layout that docs/architecture.md describes, where import-linter cannot hold it."""

import os
import re
import shutil
import subprocess
from collections import Counter

import pytest

from gridstake._core.fingerprint import PACKAGE, reached
from gridstake._workflow.registry import GAMES
from tests.workflow.running import GRIDSTAKE, ROOT, write_study

LIBRARY = ROOT / "scripts" / "gridstake"


def test_no_folder_has_more_than_16_modules():
    modules = Counter(path.parent for path in LIBRARY.rglob("*.py") if path.name != "__init__.py")
    assert {folder.name: count for folder, count in modules.items() if count > 16} == {}


@pytest.mark.parametrize("game", GAMES)
def test_only_a_games_own_files_reach_into_it(game):
    own = (LIBRARY / "_games" / game, ROOT / "scripts" / "steps" / game, ROOT / "rules" / f"{game}.smk")
    naming = {
        path
        for path in (*(ROOT / "scripts").rglob("*.py"), *(ROOT / "rules").iterdir(), ROOT / "Snakefile")
        if re.search(rf"_games[./]{game}\b|\b(study|STUDY)\.{game}\b", path.read_text(encoding="utf-8"))
    }
    # The public `payoffs` and `equilibria` are the line game's.
    assert {path for path in naming if not any(map(path.is_relative_to, own))} <= {LIBRARY / "__init__.py"}


def test_every_query_is_in_some_steps_fingerprint():
    steps = [*(ROOT / "scripts" / "steps").rglob("*.py"), *(game.source("report.chapter") for game in GAMES.values())]
    covered = {path.relative_to(PACKAGE) for path in reached(*steps) if path.suffix == ".sql"}
    assert {path.relative_to(LIBRARY) for path in LIBRARY.rglob("*.sql")} == covered


def test_a_game_added_as_the_page_says_runs_to_the_report(tmp_path):
    for part in ("scripts", "rules", "profiles", "config"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", tmp_path)
    listings = re.findall(r'```python title="(.*?)"\n(.*?)```', (ROOT / "docs/architecture.md").read_text(), re.DOTALL)
    for name, code in listings:
        assert re.match(r"scripts/(gridstake/_games|steps)/spill/|rules/spill\.smk", name)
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

    assert "The plant at hill loses 30% of its energy." in gridstake("run", write_study(tmp_path, study))
    assert "The export limit" in (tmp_path / "results/study/report.html").read_text(encoding="utf-8")
    assert gridstake("sql", "results/study", "SELECT round(lost, 9) AS lost FROM spill_lost", "--csv") == "lost\n0.3\n"
