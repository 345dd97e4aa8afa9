import numpy as np

from gridstake._games.line.hours import hours_of, mean_of
from gridstake._games.line.jobs import BATCH
from gridstake._games.line.payoffs import batches
from gridstake._games.line.stored import Rows
from gridstake._games.line.tables import PAYOFF_SUMS, PAYOFFS
from gridstake._sampling.pair import PairDraw
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with (
    running(snakemake) as step,
    step.writer(PAYOFFS, snakemake.output.payoffs) as append,
    step.writer(PAYOFF_SUMS, snakemake.output.sums) as append_sum,
):
    params, access_rule = snakemake.params, snakemake.wildcards.access_rule
    numbers, leader_mw, follower_mw = params.realisations, np.array(params.leader_mw), np.array(params.follower_mw)
    rows = Rows(snakemake.wildcards.sampler, access_rule, leader_mw, follower_mw)
    drawn = map(hours_of, PairDraw.model_validate_json(params.draw).of(Record(snakemake.input.record), numbers))
    tables = batches(access_rule, drawn, leader_mw, follower_mw, snakemake.threads)
    for first, batch in zip(numbers[::BATCH], tables, strict=True):
        for place in range(len(batch)):
            append(rows.of(first + place, batch[place]))
        append_sum(rows.of(first, mean_of(batch, 1)))
