from gridstake.sampling._futures import futures
from gridstake.storage._equilibria import dispatch
from gridstake.storage._game import Game
from gridstake.study._storage import Storage
from gridstake.tables._storage import DISPATCH
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step, step.writer(DISPATCH, snakemake.output[0]) as append:
    storage, equilibria = Storage.model_validate_json(snakemake.params.storage), step.read(snakemake.input.equilibria)
    for sampler, samples in zip(snakemake.params.samplers, snakemake.input.samples, strict=True):
        (future,) = futures([samples], snakemake.input.curves, {0})
        append(dispatch(Game(storage, future), storage, equilibria.filter(sampler=sampler, realisation=0)))
