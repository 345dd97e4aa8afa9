from gridstake._games.sharing.model import Model
from gridstake._games.sharing.mpec import compare
from gridstake._games.sharing.study import Market, Mpec, Panels
from gridstake._games.sharing.tables import MPEC
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    market, panels = Market.model_validate_json(params.market), Panels.model_validate_json(params.panels)
    game = Model(step.read(snakemake.input.feeder), step.read(snakemake.input.scenarios), market, panels)
    mpec = Mpec.model_validate_json(params.mpec)
    step.write(MPEC, output[0], compare(game.under(params.reduction), mpec, decides=params.method == "mpec"))
