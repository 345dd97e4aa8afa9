from gridstake._games.access.drawn import HOURS
from gridstake._games.access.model.compare import compare
from gridstake._games.access.model.weather import chained, recorded
from gridstake._games.access.record import recorded_hours, shear, wind_pair
from gridstake._games.access.study import Access
from gridstake._sampling.draw import Draw
from gridstake._series.record import Record
from gridstake._series.study import Turbine
from gridstake._series.tables import SERIES
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, record, time = snakemake.params, Record(snakemake.input.record), step.table(HOURS)["time"]
    access, draw = Access.model_validate_json(params.access), Draw.model_validate_json(params.draw)
    shears = shear(step.table(SERIES), Turbine.model_validate_json(params.turbine))
    hours, sites = recorded_hours(record, access, time, priced=params.priced, shears=shears)
    if draw.sampler == "gibbs":
        weathers = chained(wind_pair(record, access, time), hours, draw, params.realisations)
    else:
        weathers = recorded(time, hours, draw, params.realisations)
    step.save(compare(weathers, access, sites, draw.seed).items())
