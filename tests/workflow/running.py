"""Runs studies as a user does."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import yaml

from gridstake import GridstakeWarning, open_results, solve

ROOT = Path(__file__).parents[2]
GRIDSTAKE = str(Path(sys.executable).with_name("gridstake"))
EXAMPLE_INPUTS = {
    "wind": {"leader": {"files": "example"}, "follower": {"files": "example"}},
    "demand": {"files": "example"},
}


@dataclass
class Outcome:
    folder: Path
    status: int
    output: str

    @property
    def results(self):
        return open_results(self.folder)

    @property
    def jobs(self):
        """The rule of each job that ran."""
        return re.findall(r"^\[\d+/\d+\] (\w+)$", self.output, re.MULTILINE)


def solved(study, cwd=None):
    """Solve a study in this process, with its files in `cwd`. Its warnings are in `results.run["warnings"]`."""
    with contextlib.chdir(cwd or "."), warnings.catch_warnings(action="ignore", category=GridstakeWarning):
        return solve(study)


def gridstake(*arguments, cwd, **options):
    done = subprocess.run(
        [GRIDSTAKE, *map(str, arguments)],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )
    assert "Traceback" not in done.stdout, done.stdout
    return done


def run(cwd, study, *options, succeeds=True):
    """Run a study, given as a dict or by the name of a ready one, in the folder `cwd`."""
    Path(cwd).mkdir(parents=True, exist_ok=True)
    name = Path(study).stem if isinstance(study, Path) else study
    if isinstance(study, dict):
        name, study = study.get("name", "study"), write_study(cwd, study)
    done = gridstake("run", study, *options, cwd=cwd)
    assert (done.returncode == 0) == succeeds, done.stdout
    return Outcome(Path(cwd, "results", re.sub("[/<>{}]", "_", name)), done.returncode, done.stdout)


@contextlib.contextmanager
def started(folder, study):
    """A run in a process group of its own, which is killed on leaving."""
    command = [GRIDSTAKE, "run", write_study(folder, study)]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(folder, pattern):
    deadline = time.monotonic() + 200
    while not any(folder.glob(pattern)):
        assert time.monotonic() < deadline, f"{pattern} never appeared"
        time.sleep(0.005)


def write_study(folder, study):
    path = Path(folder, "study.yaml")
    path.write_text(yaml.safe_dump(study, sort_keys=False), encoding="utf-8")
    return path


def machrihanish(data):
    """The `wind` and `demand` of the published check values."""
    files = str(data / "wind-csv" / "machrihanish-ballypatrick-1969.csv")
    return {
        "wind": {
            "leader": {"files": files, "column": "machrihanish_kn", "timezone": "UTC"},
            "follower": {"files": files, "column": "ballypatrick_kn", "timezone": "UTC"},
        },
        "demand": {"files": str(data / "neso" / "2006-2015" / "*.csv")},
    }
