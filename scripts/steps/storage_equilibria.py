from gridstake.storage._summary import bands, voice_doubts
from gridstake.study._storage import Storage
from gridstake.tables._storage import BANDS, EQUILIBRIA
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    equilibria = step.read(snakemake.input).sort("sampler", "realisation", "case_id")
    voice_doubts(equilibria, Storage.model_validate_json(snakemake.params.storage))
    step.write(EQUILIBRIA, snakemake.output.equilibria, equilibria)
    database.view("equilibria", [snakemake.output.equilibria])
    step.write(BANDS, snakemake.output.bands, bands(database))
