from gridstake._games.storage.equilibria import equilibria
from gridstake._games.storage.model import Model
from gridstake._games.storage.study import Storage
from gridstake._games.storage.tables import CHOICES
from gridstake._sampling.pair import PairDraw, SitePair
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database, step.writer(CHOICES, snakemake.output[0]) as append:
    storage, numbers = Storage.model_validate_json(snakemake.params.storage), range(*snakemake.params.realisations)
    database.view("outcomes", snakemake.input.outcomes)
    drawn = PairDraw.model_validate_json(snakemake.params.draw).of(Record(snakemake.input.record), numbers)
    for number, hours in zip(numbers, drawn, strict=True):
        append(equilibria(database, Model(storage, SitePair.of(hours)), number))
