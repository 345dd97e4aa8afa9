from gridstake._games.access.drawn import HOURS
from gridstake._games.access.record import limits, own_quality, own_winds, shear, usable_hours
from gridstake._games.access.study import Access
from gridstake._games.access.tables import HOURLY, LIMITS, QUALITY
from gridstake._series.record import Record
from gridstake._series.study import Turbine, Uses
from gridstake._series.tables import ALL_QUALITY, SERIES
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, record = snakemake.params, Record(snakemake.input.record)
    access = Access.model_validate_json(params.access)
    time = usable_hours(record, access, Uses.model_validate_json(params.uses))
    step.save([(HOURS, time.to_frame("time"))])
    if not access.constraints:
        step.save([(LIMITS, limits(record, access, time))])
    if access.has_files:
        step.save([(QUALITY, own_quality(step.table(ALL_QUALITY), access))])
        shears = shear(step.table(SERIES), Turbine.model_validate_json(params.turbine))
        with step.writer(HOURLY, snakemake.output[HOURLY.name]) as append:
            for rows in own_winds(record, access, time, shears):
                append(rows)
