import importlib
from pathlib import Path

from gridstake._core.atomic import write_bytes
from gridstake._report.chapter import Tables
from gridstake._report.render import render
from gridstake._sampling.basis import Basis
from gridstake._workflow.registry import GAMES
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    name, basis = snakemake.wildcards.chapter, Basis.model_validate_json(snakemake.params.basis)
    tables = Tables(Path(basis.folder), list(snakemake.input))
    if game := GAMES.get(name):
        section = game.section.model_validate_json(snakemake.params.section)
        chapter = game.load("report.chapter").chapter(tables, section, basis)
    else:
        chapter = importlib.import_module(f"gridstake._report.chapters.{name}").chapter(tables, basis)
    write_bytes(snakemake.output.chapter, render(name, chapter, step.notes, Path(snakemake.output.figures)))
