from gridstake.sharing._game import Game
from gridstake.sharing._plan import plan
from gridstake.study._sharing import Limits, Market, Panels, Relaxation
from gridstake.tables._sharing import PLACEMENT, PLAN
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    market, panels = Market.model_validate_json(params.market), Panels.model_validate_json(params.panels)
    game = Game(step.read(snakemake.input.feeder), step.read(snakemake.input.scenarios), market, panels)
    limits, relaxation = Limits.model_validate_json(params.limits), Relaxation.model_validate_json(params.relaxation)
    wanted = step.read(snakemake.input.mpec)["mpec_panels"].item() if snakemake.input.mpec else None
    summary, buses = plan(game.under(params.reduction), game.under("none").hours, limits, relaxation, wanted)
    step.write(PLAN, output.plan, summary)
    step.write(PLACEMENT, output.placement, buses)
