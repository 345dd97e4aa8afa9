from gridstake._sampling.convergence import summarise
from gridstake._sampling.study import Convergence
from gridstake._sampling.tables import CONVERGENCE
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    convergence = Convergence.model_validate_json(snakemake.params.convergence)
    table = summarise(step.read(snakemake.input.means), step.read(snakemake.input.hourly), convergence)
    step.write(CONVERGENCE, snakemake.output[0], table)
