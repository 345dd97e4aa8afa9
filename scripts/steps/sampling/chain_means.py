from gridstake._sampling.convergence import chain_means
from gridstake._sampling.study import Convergence, Sampling
from gridstake._sampling.tables import CHAIN_MEANS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    means = chain_means(
        step.read(snakemake.input[0]),
        Sampling.model_validate_json(params.sampling),
        Convergence.model_validate_json(params.convergence),
        params.seed,
        range(*params.chains),
    )
    step.write(CHAIN_MEANS, snakemake.output[0], means)
