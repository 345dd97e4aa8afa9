from gridstake.access._summary import summaries
from gridstake.sampling._diagnostics import warn_if_few
from gridstake.study._access import Access
from gridstake.tables._access import DRAWN
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    if snakemake.params.drawn:
        warn_if_few(snakemake.params.drawn)
    for table in DRAWN:
        database.view(table.name, snakemake.input[table.name])
    for table, rows in summaries(database, Access.model_validate_json(snakemake.params.access)):
        step.write(table, snakemake.output[table.name], rows)
