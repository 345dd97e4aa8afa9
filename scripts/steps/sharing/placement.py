from gridstake._games.sharing.model import Model
from gridstake._games.sharing.placement.plan import plan
from gridstake._games.sharing.study import Limits, Market, Panels, Relaxation
from gridstake._games.sharing.tables import PLACEMENT, PLAN
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    market, panels = Market.model_validate_json(params.market), Panels.model_validate_json(params.panels)
    game = Model(step.read(snakemake.input.feeder), step.read(snakemake.input.scenarios), market, panels)
    limits, relaxation = Limits.model_validate_json(params.limits), Relaxation.model_validate_json(params.relaxation)
    wanted = step.read(snakemake.input.mpec)["mpec_panels"].item() if snakemake.input.mpec else None
    summary, buses = plan(game.under(params.reduction), game.under("none").hours, limits, relaxation, wanted)
    step.write(PLAN, output.plan, summary)
    step.write(PLACEMENT, output.placement, buses)
