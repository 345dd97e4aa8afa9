import numpy as np

from gridstake.line._chunks import BATCH
from gridstake.line._payoffs import Rows, batches, summed
from gridstake.sampling._futures import futures
from gridstake.tables._line import PAYOFF_SUMS, PAYOFFS
from gridstake.workflow._step import Job, running

snakemake: Job

with (
    running(snakemake) as step,
    step.writer(PAYOFFS, snakemake.output.payoffs) as append,
    step.writer(PAYOFF_SUMS, snakemake.output.sums) as append_sum,
):
    sampler, access_rule = snakemake.wildcards.sampler, snakemake.wildcards.access_rule
    numbers = snakemake.params.realisations
    grid = np.array(snakemake.params.leader_mw), np.array(snakemake.params.follower_mw)
    rows = Rows(sampler, access_rule, *grid)
    weather = futures(snakemake.input.samples, snakemake.input.curves, set(numbers))
    for first, batch in zip(numbers[::BATCH], batches(access_rule, weather, *grid), strict=True):
        for number, energies in enumerate(batch, first):
            append(rows.of(number, energies))
        append_sum(rows.of(first, summed(batch)))
