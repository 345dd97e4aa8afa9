from gridstake._games.line.mean import mean_payoffs
from gridstake._games.line.tables import MEAN_PAYOFFS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.writer(MEAN_PAYOFFS, snakemake.output[0]) as append:
    for realisations, sums in snakemake.params.groups:
        append(mean_payoffs(sums, realisations))
