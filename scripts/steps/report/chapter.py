import importlib
from pathlib import Path

from gridstake._core.atomic import write_bytes
from gridstake._core.parquet import Notes, read_notes
from gridstake._report.chapter import Tables
from gridstake._report.render import render
from gridstake._sampling.basis import Basis
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    chapters = snakemake.params.chapters
    for number, (name, basis_keys, section, paths, _) in enumerate(chapters):
        basis, step.notes = Basis.model_validate_json(basis_keys), Notes()
        for path in paths:
            step.notes.absorb(read_notes(path))
        tables = Tables(Path(basis.folder), paths)
        if section is None:
            chapter = importlib.import_module(f"gridstake._report.chapters.{name}").chapter(tables, basis)
        else:
            game = importlib.import_module(f"gridstake._games.{name}").GAME
            chapter = game.load("report.chapter").chapter(tables, game.section.model_validate_json(section), basis)
        figures = Path(snakemake.output[len(chapters) + number])
        write_bytes(snakemake.output[number], render(name, chapter, step.notes, figures))
