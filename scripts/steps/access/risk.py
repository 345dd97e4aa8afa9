from gridstake._games.access.drawn import HOURS, RISK
from gridstake._games.access.model.risk import candidate_risk
from gridstake._games.access.record import recorded_hours
from gridstake._games.access.study import Access
from gridstake._sampling.study import Risk
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, time = snakemake.params, step.table(HOURS)["time"]
    access, risk = Access.model_validate_json(params.access), Risk.model_validate_json(params.risk)
    hours, sites = recorded_hours(Record(snakemake.input.record), access, time, priced=params.priced, shears={})
    step.save([(RISK, candidate_risk(time, hours, access, sites, risk, params.seed))])
