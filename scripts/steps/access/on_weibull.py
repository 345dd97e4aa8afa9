from gridstake._core.sections import values
from gridstake._games.access.compare import compare
from gridstake._games.access.study import Weibull
from gridstake._games.access.tables import DRAWN
from gridstake._games.access.weather import synthetic
from gridstake._series.study import Turbine
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    step.notes.synthetic = True
    params = snakemake.params
    calendar, weibull = step.read(snakemake.input.calendar), Weibull.model_validate_json(params.weibull)
    curves = [Turbine.model_validate_json(turbine).curve for turbine in params.turbines]
    weathers = synthetic(calendar, weibull, snakemake.wildcards.sampler, curves, params.seed, params.realisations)
    drawn = compare(weathers, params.capacity_mw, params.rules, timed_at=values(weibull.correlation)[-1])
    for table, path, rows in zip(DRAWN, snakemake.output, drawn, strict=True):
        step.write(table, path, rows)
