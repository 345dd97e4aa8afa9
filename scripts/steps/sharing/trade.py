from gridstake._games.sharing.model import Model
from gridstake._games.sharing.tables import PLACEMENT, TRADE
from gridstake._games.sharing.trade import settle
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    game = Model.read(step.table, params.market, params.panels)
    step.save(zip(TRADE, settle(game, params.reduction, step.table(PLACEMENT)), strict=True))
