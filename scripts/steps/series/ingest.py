from pathlib import Path

import polars as pl

from gridstake._series.ingest import ingest
from gridstake._series.study import Feed
from gridstake._series.tables import READ_FACTS, READ_HOURS, READ_ROWS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    examples = next(map(Path, snakemake.input.example), None)
    step.notes.synthetic = examples is not None
    read = ingest([Feed.model_validate_json(feed) for feed in snakemake.params.feeds], examples)
    for table, path, parts in zip(
        (READ_HOURS, READ_ROWS, READ_FACTS), snakemake.output, zip(*read, strict=True), strict=True
    ):
        step.write(table, path, pl.concat(parts, how="vertical_relaxed"))
