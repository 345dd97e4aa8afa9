"""What must hold of every rule, checked on a study with every section."""

import re

import pytest

from tests.workflow.running import gridstake, run, solved, started, wait_for, write_study
from tests.workflow.studies import assert_same_tables, every_game, tables

pytestmark = pytest.mark.workflow


def test_snakemakes_lint_is_clean_and_every_job_states_its_memory_and_time(tmp_path):
    study = write_study(tmp_path, every_game(tmp_path))
    assert "good condition" in gridstake("run", study, "--lint", cwd=tmp_path).stdout
    jobs = re.findall(r"rule (\w+):\n((?: +\w+: .*\n)+)", gridstake("run", study, "--dry-run", cwd=tmp_path).stdout)
    assert len(jobs) > 10
    sized = re.compile(r"resources: (?=.*mem_mb=).*runtime=")
    assert {rule for rule, fields in jobs if not sized.search(fields)} == {"all"}
    assert not (tmp_path / "results").exists()


def test_every_game_killed_as_it_goes_ends_with_the_tables_of_solve(tmp_path):
    study = every_game(tmp_path)
    for game in ("access", "storage"):
        with started(tmp_path, study):
            wait_for(tmp_path / "results" / "small", f".work/receipts/{game}_*")
    assert_same_tables(tables(run(tmp_path, study).results), tables(solved(study, tmp_path)))
