"""Runs only under .ci/slurm, so that it can never submit jobs to a real cluster."""

import os
import subprocess

import pytest

from tests.workflow.running import run, started, wait_for
from tests.workflow.studies import assert_same_tables, every_game, small_study, tables

pytestmark = pytest.mark.skipif(
    "GRIDSTAKE_TEST_SLURM" not in os.environ, reason="needs the Slurm that .ci/slurm starts"
)

# The test cluster has no accounting database, and short jobs.
SLURM = ["--slurm-status-command", "squeue", "--slurm-no-account", "--slurm-init-seconds-before-status-checks", "1"]


KILLED_AFTER = ["risk/*.parquet", ".work/entry/**/*.parquet", "access/*.parquet", "leasing/*.parquet"]

# Python runs this as it starts. The first job to get here brings its own time limit forward, and outstays it.
OVERRUN = """
import os, pathlib, subprocess, time
if job := os.environ.get("SLURM_JOB_ID"):
    try:
        pathlib.Path(__file__).with_name("overran").mkdir()
    except FileExistsError:
        pass
    else:
        subprocess.check_call(["scontrol", "update", f"JobId={job}", "EndTime=now+2seconds"])
        time.sleep(600)
"""


@pytest.mark.parametrize(
    ("profile", "options", "study"), [("slurm", SLURM, every_game), ("profiles/cluster", [], small_study)]
)
def test_a_cluster_retries_a_job_that_it_killed_and_makes_the_tables_of_a_local_run(
    tmp_path, monkeypatch, profile, options, study
):
    here, there = tmp_path / "local", tmp_path / "cluster"
    # The local run is killed and resumed as it goes, so the one comparison tests that as well.
    given = study(here)
    for made in KILLED_AFTER * (study is every_game):
        with started(here, given):
            wait_for(here / "results" / "small", made)
    local = run(here, given)
    (tmp_path / "sitecustomize.py").write_text(OVERRUN)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    remote = run(there, study(there), "--profile", profile, "--seconds-between-status-checks", "1", *options)
    assert_same_tables(tables(remote.results), tables(local.results))

    queue = subprocess.check_output(["squeue", "--states=all", "--noheader", "--format=%Z %T"], text=True)
    states = [line.split()[-1] for line in queue.splitlines() if line.startswith(str(there))]
    assert states.count("TIMEOUT") == 1
    assert 5 <= len(states) < len(remote.jobs) - 2, "small jobs are grouped"
