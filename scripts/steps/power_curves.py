import polars as pl

from gridstake.inputs._fits import fits
from gridstake.inputs._power import power_curve
from gridstake.study._inputs import Turbine
from gridstake.tables._inputs import FITS, POWER_CURVES
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    record = step.read(snakemake.input.hourly)
    curves = pl.concat(
        power_curve(
            record[f"{site}_wind_kn"].to_numpy().max(),
            snakemake.params.resolution_kn,
            step.read(hours)["height_m"][0],
            Turbine.model_validate_json(turbine),
        ).with_columns(site=pl.lit(site))
        for site, hours, turbine in zip(
            ("leader", "follower"), snakemake.input.sites, snakemake.params.turbines, strict=True
        )
    )
    step.write(POWER_CURVES, snakemake.output.curves, curves)
    step.write(FITS, snakemake.output.fits, fits(record, curves))
