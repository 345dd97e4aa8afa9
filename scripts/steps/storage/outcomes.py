import polars as pl

from gridstake._games.storage.model import Model
from gridstake._games.storage.outcomes import outcomes
from gridstake._games.storage.study import Storage
from gridstake._games.storage.tables import OUTCOMES
from gridstake._sampling.pair import PairDraw, SitePair
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.writer(OUTCOMES, snakemake.output[0]) as append:
    params = snakemake.params
    storage, numbers = Storage.model_validate_json(params.storage), range(*params.realisations)
    drawn = PairDraw.model_validate_json(snakemake.params.draw).of(Record(snakemake.input.record), numbers)
    for number, hours in zip(numbers, drawn, strict=True):
        for rows in outcomes(Model(storage, SitePair.of(hours)), storage.search, range(*params.rows)):
            append(rows.with_columns(sampler=pl.lit(snakemake.wildcards.sampler), realisation=number))
