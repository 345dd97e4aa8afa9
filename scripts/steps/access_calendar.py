from gridstake.access._record import calendar
from gridstake.study._inputs import Demand
from gridstake.tables._access import CALENDAR
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    demand = params.demand and Demand.model_validate_json(params.demand)
    step.notes.synthetic = bool(demand and demand.synthetic)
    step.write(CALENDAR, snakemake.output[0], calendar(demand or params.limit_mw, params.years))
