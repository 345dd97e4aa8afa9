import numpy as np

from gridstake._games.line.jobs import BATCH
from gridstake._games.line.payoffs import Rows, batches, summed
from gridstake._games.line.tables import PAYOFF_SUMS, PAYOFFS
from gridstake._sampling.pair import PairDraw, SitePair
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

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
    weather = map(
        SitePair.of, PairDraw.model_validate_json(snakemake.params.draw).of(Record(snakemake.input.record), numbers)
    )
    for first, batch in zip(numbers[::BATCH], batches(access_rule, weather, *grid), strict=True):
        for number, energies in enumerate(batch, first):
            append(rows.of(number, energies))
        append_sum(rows.of(first, summed(batch)))
