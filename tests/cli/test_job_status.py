"""Against stand-ins for the schedulers' commands. tests/workflow/test_slurm.py has the real Slurm."""

import os
import re
import shlex

import pytest

from gridstake._cli.job_status import pbs_status, slurm_status
from tests.workflow.running import ROOT, gridstake


@pytest.fixture
def commands(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))

    def install(**scripts):
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)

    return install


FORGOTTEN = "echo 'slurm_load_jobs error: Invalid job id specified' >&2"


@pytest.mark.parametrize(
    ("scripts", "status"),
    [
        ({"squeue": "echo PENDING"}, "running"),
        ({"squeue": "echo COMPLETED"}, "success"),
        ({"squeue": "echo OUT_OF_MEMORY"}, "failed"),
        ({"squeue": "echo 'Unable to contact slurm controller' >&2"}, "running"),
        ({"squeue": FORGOTTEN, "sacct": "echo 'CANCELLED by 0'"}, "failed"),
        ({"squeue": FORGOTTEN}, "success"),
    ],
)
def test_slurm(commands, scripts, status):
    commands(**scripts)
    assert slurm_status("12") == status


@pytest.mark.parametrize(
    ("script", "status"),
    [
        ("echo '    job_state = Q'", "running"),
        ("echo '    job_state = C'; echo '    exit_status = 0'", "success"),
        ("[ $1 = -x ] && printf ' job_state = F\n Exit_status = -29' || echo 'Job has finished' >&2", "failed"),
        ("echo 'qstat: cannot connect to server' >&2", "running"),
    ],
)
def test_pbs(commands, script, status):
    commands(qstat=script)
    assert pbs_status("12.server") == status


@pytest.mark.workflow
def test_the_pbs_recipe_of_the_docs_runs_a_study(tmp_path, monkeypatch):
    """As PBS does, the stand-in starts each job in another folder."""
    pytest.importorskip("snakemake_executor_plugin_cluster_generic", reason="needs the `cluster` extra")
    (tmp_path / "qsub").write_text(
        f'#!/bin/bash\necho "$@" >> {tmp_path}/asked; cd /; sh "${{@: -1}}" >&2; echo $?.pbs'
    )
    (tmp_path / "qstat").write_text('#!/bin/sh\nprintf " job_state = F\\n Exit_status = %s\\n" "${2%.pbs}"')
    for command in ("qsub", "qstat"):
        (tmp_path / command).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    (tmp_path / "my.yaml").write_text(
        "sites: {a: {wind: {files: example}}}\nsampling: {samplers: historic}\nimages: false"
    )
    recipe = re.search(
        r"gridstake (run my.yaml --profile cluster.*?)```", (ROOT / "docs/clusters.md").read_text(), re.S
    )
    done = gridstake(*shlex.split(recipe[1].replace("\\\n", "")), "--seconds-between-status-checks", 1, cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert re.search(r"ncpus=\d+:mem=\d+mb -l walltime=\d+0 ", (tmp_path / "asked").read_text())
