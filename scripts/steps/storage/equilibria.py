from gridstake._games.storage.study import Storage
from gridstake._games.storage.summary import bands, voice_doubts
from gridstake._games.storage.tables import BANDS, EQUILIBRIA
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    equilibria = step.read(snakemake.input).sort("sampler", "realisation", "case_id")
    voice_doubts(equilibria, Storage.model_validate_json(snakemake.params.storage))
    step.write(EQUILIBRIA, snakemake.output.equilibria, equilibria)
    database.view("equilibria", [snakemake.output.equilibria])
    step.write(BANDS, snakemake.output.bands, bands(database))
