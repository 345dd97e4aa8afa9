import polars as pl

from gridstake.access._compare import compare
from gridstake.access._weather import recorded
from gridstake.study._sampling import Sampling
from gridstake.tables._access import DRAWN
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    hourly = pl.read_parquet(snakemake.input.hourly, columns=["hub_wind_ms", "output"], glob=False).rechunk()
    limits, sampling = step.read(snakemake.input.limits), Sampling.model_validate_json(params.sampling)
    weathers = recorded(hourly, limits, sampling, snakemake.wildcards.sampler, params.seed, params.realisations)
    drawn = compare(weathers, params.capacity_mw, params.rules)
    for table, path, rows in zip(DRAWN, snakemake.output, drawn, strict=True):
        step.write(table, path, rows)
