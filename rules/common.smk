# Validates the study, and holds what every rule file shares.

import contextlib
import os
import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from gridstake._core.errors import GridstakeError
from gridstake._core.study_file import assignments
from gridstake._core.table import UNFINISHED
from gridstake._workflow.equip import equip
from gridstake._workflow.folder import begin, check_room, in_use, problems
from gridstake._workflow.memory import keep_records_in, note_times, restore_times
from gridstake._workflow.needs import megabytes, needs, reading_mb
from gridstake._workflow.params import as_param, contents, settings
from gridstake._workflow.run import Run
from gridstake._workflow.study import check_files, load_study
from gridstake._workflow.terminal import STUDY_FILE, complain, print_summary, tell


def or_stop(action):
    """Snakemake would wrap any exception in a traceback, so leave at once with just the message."""
    try:
        return action()
    except GridstakeError as error:
        complain(str(error))
        sys.stdout.flush()
        os._exit(2)


def read_study():
    """The example runs only when no study is named. A user's study is never merged over it."""
    changes = assignments(workflow.config_settings.config_args or (), "--config")
    if named := changes.pop(STUDY_FILE, None):
        paths = [Path(os.fsdecode(bytes.fromhex(named[1:])))]
    else:
        paths = [*map(Path, workflow.configfiles)] or [Path(workflow.basedir, "config", "config.yaml")]
    *beneath, path = paths
    study = load_study(path, changes, beneath)
    check_files(study, path)
    return study


def start_run():
    begin(FOLDER)
    check_room(FOLDER, RUN.disk_bytes)
    (FOLDER / UNFINISHED).touch()


def end_run():
    for problem in problems(FOLDER):
        complain(problem)
    with contextlib.suppress(GridstakeError):  # A full disk has been reported already.
        note_times(FOLDER)


STUDY = or_stop(read_study)
RUN = Run(STUDY)
FEEDS = STUDY.feeds()
SAMPLING = STUDY.sampling
FOLDER = Path(STUDY.folder)
logger.info(f"Results go to {FOLDER}", extra={"results_folder": str(FOLDER.absolute())})
keep_records_in(FOLDER)
if workflow.is_main_process and not in_use(FOLDER):
    restore_times(FOLDER)

# Steps run in the environment that Snakemake runs in. If that is conda's, `--sdm conda` activates it for each job.
USE_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
ENVIRONMENT = sys.prefix if USE_CONDA else None

# polars takes every core unless it is told otherwise before it is imported.
shell.prefix("set -euo pipefail; export POLARS_MAX_THREADS=$OMP_NUM_THREADS; ")
