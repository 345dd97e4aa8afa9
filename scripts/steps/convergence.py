from gridstake.sampling._convergence import summarise
from gridstake.study._sampling import Convergence
from gridstake.tables._sampling import CONVERGENCE
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    convergence = Convergence.model_validate_json(snakemake.params.convergence)
    table = summarise(step.read(snakemake.input.means), step.read(snakemake.input.hourly), convergence)
    step.write(CONVERGENCE, snakemake.output[0], table)
