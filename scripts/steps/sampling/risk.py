import json

from gridstake._sampling.site_risk import site_risk
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    step.save(site_risk(Record(snakemake.input.record), json.loads(params.sites), params.horizons, params.persistence))
