from gridstake._games.sharing.model import Model
from gridstake._games.sharing.study import Market, Panels
from gridstake._games.sharing.tables import CONSUMERS, DISPATCH, PURCHASES
from gridstake._games.sharing.trade import dispatch, purchases
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    market, panels = Market.model_validate_json(params.market), Panels.model_validate_json(params.panels)
    game = Model(step.read(snakemake.input.feeder), step.read(snakemake.input.scenarios), market, panels)
    game = game.under(params.reduction)
    traded = dispatch(game, step.read(snakemake.input.plan)["panels"].item())
    by_hour, by_consumer = purchases(game, traded)
    step.write(DISPATCH, output.dispatch, traded)
    step.write(PURCHASES, output.purchases, by_hour)
    step.write(CONSUMERS, output.consumers, by_consumer)
