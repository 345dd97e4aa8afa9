import polars as pl

from gridstake.inputs._demand import with_demand
from gridstake.inputs._doubts import doubt_record
from gridstake.inputs._record import align, every_hour, fill_gaps, quality
from gridstake.tables._inputs import HOURLY, QUALITY
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    leader, follower, demand = map(step.read, snakemake.input.hours)
    sites = {
        "leader": fill_gaps(leader, params.max_gap_hours, params.resolution_kn),
        "follower": fill_gaps(follower, params.max_gap_hours, params.resolution_kn),
    }
    record = with_demand(align(sites), demand, params.shape, params.peak_mw)
    doubt_record(record)
    step.write(HOURLY, snakemake.output.hourly, record)

    sources = zip((sites | {"demand": every_hour(demand)}).items(), snakemake.input.rows, strict=True)
    counts = pl.concat(quality(name, step.read(rows), hours) for (name, hours), rows in sources)
    step.write(QUALITY, snakemake.output.quality, counts)
