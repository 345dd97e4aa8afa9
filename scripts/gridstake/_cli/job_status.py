"""`gridstake job-status`: tells Snakemake's generic cluster executor what became of a job.

Without it, a job that the scheduler kills at its time or memory limit never reports back, and the run waits for ever.
A job that the scheduler has forgotten counts as a success: Snakemake then fails it if its files are missing.
"""

import re
import subprocess

_SLURM_ENDS = {"COMPLETED": "success"} | dict.fromkeys(
    ("BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"), "failed"
)


def _ask(*command: str) -> tuple[str, str]:
    """A command's output and its complaint, if it has one."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        return "", str(error)
    return done.stdout.strip(), done.stderr


def slurm_status(job: str) -> str:
    number, _, cluster = job.partition(";")
    which = [f"--jobs={number}", *([f"--clusters={cluster}"] if cluster else [])]
    state, complaint = _ask("squeue", "--noheader", "--states=all", "--format=%T", *which)
    if not state and complaint and "Invalid job id" not in complaint:
        return "running"  # The controller is busy or down, which says nothing of the job.
    state = state or _ask("sacct", "--noheader", "--allocations", "--parsable2", "--format=State", *which)[0]
    return _SLURM_ENDS.get(state.splitlines()[-1].split()[0], "running") if state else "success"


def pbs_status(job: str) -> str:
    """PBS Professional and OpenPBS keep finished jobs behind -x. Torque shows them, for a while, without."""
    listed, complaint = _ask("qstat", "-f", job)
    if "finished" in complaint:
        listed, complaint = _ask("qstat", "-x", "-f", job)
    fields = {name.lower(): value for name, value in re.findall(r"^\s*(\w+) = (\S+)", listed, re.MULTILINE)}
    if not fields:
        return "success" if "Unknown Job" in complaint else "running"
    if fields.get("job_state") not in ("F", "C", "X"):
        return "running"
    return "success" if fields.get("exit_status") == "0" else "failed"
