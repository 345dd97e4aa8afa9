from gridstake.access._record import record
from gridstake.study._inputs import Demand, Site, Turbine
from gridstake.tables._access import HOURLY, LIMITS, QUALITY
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    sites = {name: Site.model_validate_json(site) for name, site in params.sites}
    demand = params.demand and Demand.model_validate_json(params.demand)
    step.notes.synthetic = any(source.synthetic for source in (*sites.values(), demand) if source)
    turbine = Turbine.model_validate_json(params.turbine)
    found = record(sites, demand or params.limit_mw, turbine, params.max_gap_hours, params.resolution_kn)
    with step.writer(HOURLY, output.hourly) as append:
        for rows in found.hourly:
            append(rows)
    step.write(LIMITS, output.limits, found.limits)
    step.write(QUALITY, output.quality, found.quality)
