from gridstake.sampling._diagnostics import VARIABLES, diagnose
from gridstake.sampling._futures import stored
from gridstake.tables._sampling import AUTOCORRELATION, DIAGNOSTICS, DISTRIBUTIONS
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    samplers = {
        sampler: (
            {name: hours[name].to_numpy() for name in VARIABLES}
            for _, hours in stored(snakemake.input[sampler], VARIABLES)
        )
        for sampler in snakemake.params.samplers
    }
    found = diagnose(step.read(snakemake.input.hourly), samplers)
    step.write(DIAGNOSTICS, snakemake.output.summary, found.summary)
    step.write(AUTOCORRELATION, snakemake.output.autocorrelation, found.autocorrelation)
    step.write(DISTRIBUTIONS, snakemake.output.distributions, found.distributions)
