from gridstake.sampling._draw import realisations
from gridstake.study._sampling import Sampling
from gridstake.tables._sampling import SAMPLES
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step, step.writer(SAMPLES, snakemake.output[0]) as append:
    params = snakemake.params
    record, sampling = (
        step.read(snakemake.input.hourly).drop("^.*_filled$"),
        Sampling.model_validate_json(params.sampling),
    )
    for hours in realisations(record, sampling, snakemake.wildcards.sampler, params.seed, params.realisations):
        append(hours)
