from gridstake._games.access.study import Access
from gridstake._games.access.summary import summarise
from gridstake._sampling.diagnostics import warn_if_few
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    access = Access.model_validate_json(snakemake.params.access)
    if snakemake.params.drawn:
        warn_if_few(snakemake.params.drawn)
    for name, files in snakemake.input.items():
        if name != "record":
            database.view(name, files)
    step.save(summarise(database, access, access.price_per_mwh or Record(snakemake.input.record[0]).price_level()))
