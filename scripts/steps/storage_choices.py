from gridstake.sampling._futures import futures
from gridstake.storage._equilibria import equilibria
from gridstake.storage._game import Game
from gridstake.study._storage import Storage
from gridstake.tables._storage import CHOICES
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database, step.writer(CHOICES, snakemake.output[0]) as append:
    storage, numbers = Storage.model_validate_json(snakemake.params.storage), range(*snakemake.params.realisations)
    database.view("outcomes", snakemake.input.outcomes)
    for number, future in zip(numbers, futures(snakemake.input.samples, snakemake.input.curves, numbers), strict=True):
        append(equilibria(database, Game(storage, future), number))
