import polars as pl

from gridstake.sampling._futures import futures
from gridstake.storage._game import Game
from gridstake.storage._outcomes import outcomes
from gridstake.study._storage import Storage
from gridstake.tables._storage import OUTCOMES
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step, step.writer(OUTCOMES, snakemake.output[0]) as append:
    params = snakemake.params
    storage, numbers = Storage.model_validate_json(params.storage), range(*params.realisations)
    for number, future in zip(numbers, futures(snakemake.input.samples, snakemake.input.curves, numbers), strict=True):
        for rows in outcomes(Game(storage, future), storage.search, range(*params.rows)):
            append(rows.with_columns(sampler=pl.lit(snakemake.wildcards.sampler), realisation=number))
