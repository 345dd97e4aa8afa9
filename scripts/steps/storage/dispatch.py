from gridstake._games.storage.equilibria import dispatch
from gridstake._games.storage.model import Model
from gridstake._games.storage.study import Storage
from gridstake._games.storage.tables import DISPATCH
from gridstake._sampling.pair import PairDraw, SitePair
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.writer(DISPATCH, snakemake.output[0]) as append:
    storage, equilibria = Storage.model_validate_json(snakemake.params.storage), step.read(snakemake.input.equilibria)
    for draw in map(PairDraw.model_validate_json, snakemake.params.draws):
        (hours,) = draw.of(Record(snakemake.input.record), [0])
        first = equilibria.filter(sampler=draw.sampler, realisation=0)
        append(dispatch(Model(storage, SitePair.of(hours)), storage, first))
