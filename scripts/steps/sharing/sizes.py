from gridstake._games.sharing.model import Model
from gridstake._games.sharing.sizing import size
from gridstake._games.sharing.tables import SIZING
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    game = Model.read(step.table, snakemake.params.market, snakemake.params.panels)
    step.save(zip(SIZING, size(game), strict=True))
