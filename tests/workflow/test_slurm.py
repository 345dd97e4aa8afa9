"""Runs only under .ci/slurm, so that it can never submit jobs to a real cluster."""

import os
import subprocess

import pytest

from tests.workflow.running import run
from tests.workflow.studies import assert_same_tables, small_study, tables

pytestmark = pytest.mark.skipif(
    "GRIDSTAKE_TEST_SLURM" not in os.environ, reason="needs the Slurm that .ci/slurm starts"
)

# The test cluster has no accounting database, and short jobs.
SLURM = ["--slurm-status-command", "squeue", "--slurm-no-account", "--slurm-init-seconds-before-status-checks", "1"]


@pytest.mark.parametrize(("profile", "options"), [("slurm", SLURM), ("profiles/cluster", [])])
def test_a_cluster_makes_the_tables_of_a_local_run(tmp_path, profile, options):
    here, there = tmp_path / "local", tmp_path / "cluster"
    local = run(here, small_study(here))
    remote = run(there, small_study(there), "--profile", profile, "--seconds-between-status-checks", "1", *options)
    assert_same_tables(tables(remote.results), tables(local.results))

    queue = subprocess.check_output(["squeue", "--states=all", "--noheader", "--format=%Z %T"], text=True)
    submitted = [line for line in queue.splitlines() if line.startswith(str(there))]
    assert 5 <= len(submitted) < len(local.jobs) - 5, "small jobs are grouped"
