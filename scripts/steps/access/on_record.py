import polars as pl

from gridstake._games.access.compare import compare
from gridstake._games.access.tables import DRAWN
from gridstake._games.access.weather import recorded
from gridstake._sampling.study import Sampling
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    hourly = pl.read_parquet(snakemake.input.hourly, columns=["hub_wind_ms", "output"], glob=False).rechunk()
    limits, sampling = step.read(snakemake.input.limits), Sampling.model_validate_json(params.sampling)
    weathers = recorded(hourly, limits, sampling, snakemake.wildcards.sampler, params.seed, params.realisations)
    drawn = compare(weathers, params.capacity_mw, params.rules)
    for table, path, rows in zip(DRAWN, snakemake.output, drawn, strict=True):
        step.write(table, path, rows)
