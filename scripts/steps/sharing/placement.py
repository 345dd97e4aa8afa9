from gridstake._games.sharing.model import Model
from gridstake._games.sharing.placement.plan import plan
from gridstake._games.sharing.study import Limits, Relaxation
from gridstake._games.sharing.tables import PLACEMENT, PLAN
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    game = Model.read(step.table, params.market, params.panels)
    limits, relaxation = Limits.model_validate_json(params.limits), Relaxation.model_validate_json(params.relaxation)
    wanted = step.read(snakemake.input.mpec)["mpec_panels"].item() if snakemake.input.mpec else None
    planned = plan(game.under(params.reduction), game.under("none").hours, limits, relaxation, wanted)
    step.save(zip((PLAN, PLACEMENT), planned, strict=True))
