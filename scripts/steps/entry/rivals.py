import polars as pl

from gridstake._core.errors import warn
from gridstake._games.entry.cases import rivals
from gridstake._games.entry.hours import EntryDraw
from gridstake._games.entry.study import ONE_OWNER, Entry
from gridstake._games.entry.summary import unsettled
from gridstake._games.entry.tables import PLAN, RIVALS
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.writer(RIVALS, snakemake.output[0]) as append:
    entry, record = Entry.model_validate_json(snakemake.params.entry), Record(snakemake.input.record)
    for text, count in snakemake.params.draws if entry.all_rules[:-1] else ():
        draw = EntryDraw.model_validate_json(text)
        best = step.table(PLAN).filter(sampler=draw.sampler, rule=ONE_OWNER).row(0, named=True)
        rows = rivals(entry, draw.pooled(record, count), best["price_per_mwh"], best["best_line_mw"], best["best_fee"])
        for doubt in unsettled(entry, rows, RIVALS.name):
            warn(doubt)
        append(rows.with_columns(sampler=pl.lit(draw.sampler)).select(RIVALS.names))
