# Validates the study, and holds what every rule file shares.

import os
import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from gridstake._errors import GridstakeError
from gridstake.sampling._parts import overlap, parts
from gridstake.study._load import check_files, load_study, read_yaml
from gridstake.tables._model import UNFINISHED
from gridstake.workflow._folder import begin, check_room, problems
from gridstake.workflow._needs import needs
from gridstake.workflow._run import Run, as_param, files, megabytes, reading_mb, settings, stamps
from gridstake.workflow._terminal import RESULTS_IN, complain, print_summary, tell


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


def sample_files(sampler, realisations=None):
    """A sampler's files: all, or those that hold any of a range of realisations."""
    return [
        RUN.path(f"samples/{sampler}/{stem}.parquet")
        for stem, held in parts(STUDY.sampling, sampler).items()
        if realisations is None or overlap(held, realisations)
    ]


def hours(sampler):
    """How long a realisation is, for estimates. The record's own length is not known yet: allow 30 years."""
    return 30 * 8760 if sampler == "historic" else max(STUDY.sampling.kept(), 8760)


STUDY = or_stop(read_study)
RUN = Run(STUDY, Path(workflow.basedir, "scripts", "steps"))
logger.info(RESULTS_IN + STUDY.folder)

# Steps run in the environment that Snakemake runs in. If that is conda's, `--sdm conda` activates it for each job.
USE_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
ENVIRONMENT = lambda wildcards: sys.prefix if USE_CONDA else None

# polars takes every core unless it is told otherwise before it is imported.
shell.prefix("set -euo pipefail; export POLARS_MAX_THREADS=$OMP_NUM_THREADS; ")
