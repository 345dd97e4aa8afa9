"""Against stand-ins for the schedulers' commands. tests/workflow/test_slurm.py has the real Slurm."""

import pytest

from gridstake._cli.job_status import pbs_status, slurm_status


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
