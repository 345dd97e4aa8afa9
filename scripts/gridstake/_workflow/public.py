"""`gridstake.solve`, `gridstake.run` and `gridstake.read`."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import polars as pl

from gridstake._core.compute.memory import collecting_seldom
from gridstake._core.errors import GridstakeError, warn
from gridstake._core.table import WORK
from gridstake._workflow.backlog import Backlog
from gridstake._workflow.bundle import find_study
from gridstake._workflow.given import plain
from gridstake._workflow.plan import Plan
from gridstake._workflow.results.opened import Results
from gridstake._workflow.study import Versions, load_versions, versions_of
from gridstake._workflow.terminal import PREFIX, tell
from gridstake._workflow.worker import Worker

Study = Mapping[str, Any] | str | os.PathLike[str]
Role = Literal["wind", "solar", "output", "demand", "price", "flow", "curve"]


@collecting_seldom()
def solve(study: Study) -> Results:
    """Run a study in this process, with no Snakemake, and return its results.

    `study` is a dict of its keys, the path of its file, or the name of a ready one. The tables are kept in a temporary
    folder for as long as the results are. Each reason to doubt them is raised as a `GridstakeWarning`.
    """
    root = Path(tempfile.mkdtemp(prefix="gridstake-"))
    try:
        plan = Plan(_versions(study, root / WORK / "given")[0], root, reported=False)
        backlog, worker = Backlog(plan), Worker(root, os.cpu_count() or 1)
        backlog.check_room(here=True)
        for notice in backlog.notices():
            if not notice.startswith("warning:"):
                tell(notice)
        for task in plan.tasks:
            try:
                receipt = worker.carry_out(task, plan.twins.get(task.link))
            except GridstakeError as error:
                if task.variant:
                    raise GridstakeError(f"variants.{task.variant}: {error}") from error
                raise
        for warning in receipt.warnings:
            warn(warning)
    except BaseException:
        shutil.rmtree(root, ignore_errors=True)
        raise
    results = Results(root)
    weakref.finalize(results, shutil.rmtree, root, ignore_errors=True)
    return results


def run(study: Study, *, cores: int | None = None) -> Results:
    """Run a study through the workflow, into `results/<name>`, keeping whatever there is still current.

    `study` is as for `solve`. Unset, `cores` means all of them.
    """
    if cores is not None and (not isinstance(cores, int) or cores < 1):
        raise GridstakeError(f"cores should be a whole number, of 1 or more; found {cores!r:.60}.")
    with tempfile.TemporaryDirectory(prefix="gridstake-") as scratch:
        versions, keys = _versions(study, Path(scratch, "given"))
        root, path = Path(versions[""].folder), versions.origin
        if isinstance(study, Mapping):
            if Path(scratch, "given").exists():  # A table needs a lasting name, or it would be read on every run.
                shutil.rmtree(root / WORK / "given", ignore_errors=True)
                keys = _versions(study, root / WORK / "given")[1]
            (path := Path(scratch, "study.yaml")).write_text(json.dumps(keys, default=str, ensure_ascii=False), "utf-8")
        _command("run", str(path), *(["--cores", str(cores)] if cores else []))
    results = Results(root.absolute())
    for warning in results.run["warnings"]:
        warn(warning)
    return results


def _command(*arguments: str) -> None:
    """Pass on its progress, and raise its errors."""
    command, errors = [sys.executable, "-m", "gridstake._cli", *arguments], list[str]()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        try:
            for line in process.stderr:
                if line.startswith(f"{PREFIX}error: "):
                    errors.append(line.removeprefix(f"{PREFIX}error: ").strip())
                elif not line.startswith(f"{PREFIX}warning: "):
                    sys.stderr.write(line)
        except KeyboardInterrupt:  # A notebook interrupts only its own process.
            process.send_signal(signal.SIGTERM)
            process.communicate()
            raise
    if process.returncode:
        raise GridstakeError("\n".join(errors) or "Snakemake stopped, for the reason above.")


def _versions(study: Study, tables: Path) -> tuple[Versions, dict[str, Any]]:
    """The checked study; and its keys, if it is a dict. Tables in place of files are saved in `tables`."""
    if isinstance(study, Mapping):
        keys = {"name": "study"} | plain(study, tables)
        return versions_of(keys, "").with_files_checked(), keys
    if not isinstance(study, str | os.PathLike):
        raise GridstakeError(f"study should be a dict of keys, or the path of a study file; found {study!r:.60}.")
    return load_versions(find_study(os.fspath(study))).with_files_checked(), {}


def read(files: Any, role: Role, **keys: Any) -> pl.DataFrame:
    """The hourly `time` and `value` that a study would read from `files`, as `gridstake inspect --csv` writes them.

    `role` is what the files hold, and `keys` are those of such a series in a study. Wind is in m/s.
    """
    from gridstake._series.preview import preview, source_of

    with tempfile.TemporaryDirectory(prefix="gridstake-") as scratch:
        return preview(source_of(role, plain(keys | {"files": files}, Path(scratch))), role)[1]
