# Validates the study, and holds what every rule file shares.

import os
import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from gridstake._core.errors import GridstakeError
from gridstake._core.study_file import read_yaml
from gridstake._core.table import UNFINISHED
from gridstake._workflow.equip import equip
from gridstake._workflow.folder import begin, check_room, problems
from gridstake._workflow.needs import megabytes, needs, reading_mb
from gridstake._workflow.params import as_param, contents, settings
from gridstake._workflow.run import Run
from gridstake._workflow.study import check_files, load_study
from gridstake._workflow.terminal import RESULTS_IN, complain, print_summary, tell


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
    if workflow.configfiles:
        path, given = Path(workflow.configfiles[-1]), config
    else:
        path = Path(workflow.basedir, "config", "config.yaml")
        given = read_yaml(path)
        snakemake.utils.update_config(given, config)
    study = load_study(path, given)
    check_files(study, path)
    return study


def start_run():
    folder = Path(STUDY.folder)
    begin(folder)
    check_room(folder, RUN.disk_bytes)
    (folder / UNFINISHED).touch()


def print_problems():
    for problem in problems(Path(STUDY.folder)):
        complain(problem)


STUDY = or_stop(read_study)
RUN = Run(STUDY)
FEEDS = STUDY.feeds()
SAMPLING = STUDY.sampling
logger.info(RESULTS_IN + STUDY.folder)

# Steps run in the environment that Snakemake runs in. If that is conda's, `--sdm conda` activates it for each job.
USE_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
ENVIRONMENT = sys.prefix if USE_CONDA else None

# polars takes every core unless it is told otherwise before it is imported.
shell.prefix("set -euo pipefail; export POLARS_MAX_THREADS=$OMP_NUM_THREADS; ")
