from gridstake._sampling.diagnostics import diagnose
from gridstake._sampling.pair import PairDraw, pair_hours
from gridstake._sampling.tables import AUTOCORRELATION, DIAGNOSTICS, DISTRIBUTIONS
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    record = Record(snakemake.input.record)
    draws = [(PairDraw.model_validate_json(draw), count) for draw, count in snakemake.params.draws]
    samplers = {draw.sampler: draw.of(record, range(count)) for draw, count in draws}
    found = diagnose(pair_hours(record, draws[0][0].pair), samplers)
    step.save(zip((DIAGNOSTICS, AUTOCORRELATION, DISTRIBUTIONS), found, strict=True))
