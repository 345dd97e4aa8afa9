from gridstake._games.access.record import calendar
from gridstake._games.access.tables import CALENDAR
from gridstake._series.study import Demand
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    demand = params.demand and Demand.model_validate_json(params.demand)
    step.notes.synthetic = bool(demand and demand.synthetic)
    step.write(CALENDAR, snakemake.output[0], calendar(demand or params.limit_mw, params.years))
