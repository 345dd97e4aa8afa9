from gridstake._games.access.study import Access
from gridstake._games.access.summary import summaries
from gridstake._games.access.tables import DRAWN
from gridstake._sampling.diagnostics import warn_if_few
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    if snakemake.params.drawn:
        warn_if_few(snakemake.params.drawn)
    for table in DRAWN:
        database.view(table.name, snakemake.input[table.name])
    for table, rows in summaries(database, Access.model_validate_json(snakemake.params.access)):
        step.write(table, snakemake.output[table.name], rows)
