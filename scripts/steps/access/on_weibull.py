from gridstake._games.access.model.compare import compare
from gridstake._games.access.model.weather import synthetic
from gridstake._games.access.record import weibull_hours
from gridstake._games.access.study import Access
from gridstake._series.record import Record
from gridstake._series.study import Turbine
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    step.notes.synthetic = True
    params, record = snakemake.params, snakemake.input.get("record")
    access = Access.model_validate_json(params.access)
    assert access.weibull
    hours = weibull_hours(Record(record) if record else None, access)
    curves = [Turbine.model_validate_json(turbine).curve for turbine in params.turbines]
    weathers = synthetic(hours, access.weibull, snakemake.wildcards.sampler, curves, params.seed, params.realisations)
    step.save(compare(weathers, access, list(range(len(curves))), params.seed).items())
