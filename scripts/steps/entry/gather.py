from gridstake._games.entry.study import Entry
from gridstake._games.entry.summary import gathered
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    entry = Entry.model_validate_json(snakemake.params.entry)
    equilibria, lines = step.read(snakemake.input.equilibria), step.read(snakemake.input.lines)
    step.save(
        gathered(database, entry, Record(snakemake.input.record).price_level(entry.price_per_mwh), equilibria, lines)
    )
