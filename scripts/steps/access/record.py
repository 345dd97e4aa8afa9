from gridstake._games.access.record import record
from gridstake._games.access.tables import HOURLY, LIMITS, QUALITY
from gridstake._series.study import Demand, Turbine, WindSite
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    sites = {name: WindSite.model_validate_json(site) for name, site in params.sites}
    demand = params.demand and Demand.model_validate_json(params.demand)
    step.notes.synthetic = any(source.synthetic for source in (*sites.values(), demand) if source)
    turbine = Turbine.model_validate_json(params.turbine)
    found = record(sites, demand or params.limit_mw, turbine, params.max_gap_hours, params.resolution_kn)
    with step.writer(HOURLY, output.hourly) as append:
        for rows in found.hourly:
            append(rows)
    step.write(LIMITS, output.limits, found.limits)
    step.write(QUALITY, output.quality, found.quality)
