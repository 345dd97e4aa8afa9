import importlib
from pathlib import Path

from gridstake._atomic import write_bytes
from gridstake.report._render import render
from gridstake.report._section import Tables
from gridstake.study._study import Study
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    name, study = snakemake.wildcards.section, Study.model_validate_json(snakemake.params.study)
    section = importlib.import_module(f"gridstake.report._{name}").section(Tables(Path(study.folder)), study)
    write_bytes(snakemake.output.section, render(name, section, step.notes, Path(snakemake.output.figures)))
