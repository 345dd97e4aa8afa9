from pathlib import Path

import polars as pl

from gridstake.inputs._demand import read_demand
from gridstake.inputs._doubts import doubt_site
from gridstake.inputs._wind import read_wind
from gridstake.study._inputs import Demand, Site
from gridstake.tables._inputs import SOURCE_HOURS, SOURCE_ROWS
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    name = snakemake.wildcards.source
    source = (Demand if name == "demand" else Site).model_validate_json(snakemake.params.source)
    if source.synthetic:
        step.notes.synthetic = True
        source = source.model_copy(update={"files": (str(Path(snakemake.input.raw[0], name)),)})

    if isinstance(source, Site):
        wind = read_wind(source, f"wind.{name}")
        doubt_site(f"wind.{name}", wind.hours)
        hours, rows = wind.hours.with_columns(height_m=wind.height_m), wind.rows
    else:
        demand = read_demand(source)
        hours, rows = demand.hours.with_columns(height_m=pl.lit(None)), demand.rows
    step.write(SOURCE_HOURS, snakemake.output.hours, hours)
    step.write(SOURCE_ROWS, snakemake.output.rows, rows)
