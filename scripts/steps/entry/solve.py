import polars as pl

from gridstake._games.entry.cases import solve
from gridstake._games.entry.hours import EntryDraw
from gridstake._games.entry.study import Entry
from gridstake._games.entry.tables import POOLED, SOME_EQUILIBRIA, SOME_LINES
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with (
    running(snakemake) as step,
    step.writer(SOME_EQUILIBRIA, snakemake.output.equilibria) as append_equilibria,
    step.writer(SOME_LINES, snakemake.output.lines) as append_lines,
):
    entry, draw = (
        Entry.model_validate_json(snakemake.params.entry),
        EntryDraw.model_validate_json(snakemake.params.draw),
    )
    record, numbers = Record(snakemake.input.record), range(*snakemake.params.realisations)
    level, cases = record.price_level(entry.price_per_mwh), entry.cases()[slice(*snakemake.params.cases)]
    drawn = [draw.pooled(record, snakemake.params.pool)] if POOLED in numbers else draw.each(record, numbers)
    for number, hours in zip(numbers, drawn, strict=True):
        for append, rows in zip((append_equilibria, append_lines), solve(entry, hours, level, cases), strict=True):
            append(rows.with_columns(sampler=pl.lit(draw.sampler), realisation=number))
