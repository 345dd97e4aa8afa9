"""The start and the end of a run of Snakemake: reading its study, locking the folder, and saying how it went."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gridstake._core.compute.memory import tune_process
from gridstake._core.errors import GridstakeError
from gridstake._core.study_file import assignments
from gridstake._workflow.batch.rules import Schedule
from gridstake._workflow.folder import begin, problems
from gridstake._workflow.plan import Plan
from gridstake._workflow.study import Versions, load_versions, versions_of
from gridstake._workflow.terminal import STUDY_FILE, complain, print_summary, tell


@contextmanager
def _or_stop() -> Iterator[None]:
    """Snakemake would wrap any exception in a traceback, so leave with just the message."""
    try:
        yield
    except GridstakeError as error:
        complain(str(error))
        sys.exit(2)


def schedule(workflow: Any, config: Mapping[str, Any], module: str | None) -> Schedule:
    """The study of a module is its `config`, and is named after the module unless it says otherwise."""
    if not module:
        tune_process()
    with _or_stop():
        versions = versions_of({"name": module} | dict(config), f"module {module}") if module else _named(workflow)
        forcing = workflow.dag_settings
        found = Schedule(
            Plan(versions, Path(versions[""].folder)),
            hosted=bool(module),
            force_all=bool(forcing and forcing.forceall),
            force=forcing.forcerun if forcing else (),
        )
    for notice in found.backlog.notices() if workflow.is_main_process else ():
        tell(notice)
    return found


def _named(workflow: Any) -> Versions:
    """The example runs only when no study is named. A user's study is never merged over it."""
    changes = assignments(workflow.config_settings.config_args or (), "--config")
    if named := changes.pop(STUDY_FILE, None):
        paths = [Path(os.fsdecode(bytes.fromhex(named[1:])))]
    else:
        paths = [*map(Path, workflow.configfiles)] or [Path(workflow.basedir, "config", "config.yaml")]
    *beneath, path = paths
    return load_versions(path, changes, beneath).with_files_checked()


def start(planned: Schedule, *, here: bool) -> None:
    with _or_stop():
        begin(planned.root)
        planned.backlog.check_room(here=here)


def end(planned: Schedule, *, succeeded: bool) -> None:
    """Snakemake takes a run for a success even if a variant failed, as its jobs go on with the others."""
    if succeeded:
        print_summary(planned.root, Path(os.environ.get("PWD", "/")))
    found = problems(planned.root)
    for problem in found:
        complain(problem)
    if found and succeeded:
        sys.exit(1)
