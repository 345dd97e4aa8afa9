from gridstake._sampling.pair import PairDraw
from gridstake._sampling.tables import SAMPLES
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.writer(SAMPLES, snakemake.output[0]) as append:
    draw = PairDraw.model_validate_json(snakemake.params.draw)
    for hours in draw.of(Record(snakemake.input.record), snakemake.params.realisations):
        append(hours.select(SAMPLES.names))
