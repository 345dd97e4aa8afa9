"""Runs only under .ci/slurm, so that it can never submit jobs to a real cluster."""

import os
import subprocess

import pytest

from tests.workflow.running import run, solved
from tests.workflow.studies import assert_same_tables, every_game, small_study, tables

pytestmark = [
    pytest.mark.workflow,
    pytest.mark.skipif("GRIDSTAKE_TEST_SLURM" not in os.environ, reason="needs the Slurm that .ci/slurm starts"),
]

# The test cluster has no accounting database, and short jobs.
SLURM = ["--slurm-status-command", "squeue", "--slurm-no-account", "--slurm-init-seconds-before-status-checks", "1"]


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


def with_variants(folder):
    return small_study(folder) | {
        "variants": {"tall": {"turbine": {"hub_height_m": 140}}, "dear": {"line": {"line_cost": 3e8}}}
    }


@pytest.mark.parametrize(
    ("profile", "options", "study"), [("slurm", SLURM, with_variants), ("profiles/cluster", [], every_game)]
)
def test_a_cluster_retries_a_job_that_it_killed_and_makes_the_tables_of_solve(
    tmp_path, monkeypatch, profile, options, study
):
    there = tmp_path / "cluster"
    expected = tables(solved(study(there), there))
    (tmp_path / "sitecustomize.py").write_text(OVERRUN)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    remote = run(there, study(there), "--profile", profile, "--seconds-between-status-checks", "1", *options)
    assert_same_tables(tables(remote.results), expected)
    assert "Report: results/small/report.html" in remote.output, "the folder is finished"

    queue = subprocess.check_output(["squeue", "--states=all", "--noheader", "--format=%Z %T"], text=True)
    states = [line.split()[-1] for line in queue.splitlines() if line.startswith(str(there))]
    assert states.count("TIMEOUT") == 1
    assert states.count("COMPLETED") == len(remote.jobs) - 1, "all but `all` ran there"
