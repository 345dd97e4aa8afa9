from gridstake.sharing._game import Game
from gridstake.sharing._mpec import compare
from gridstake.study._sharing import Market, Mpec, Panels
from gridstake.tables._sharing import MPEC
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    market, panels = Market.model_validate_json(params.market), Panels.model_validate_json(params.panels)
    game = Game(step.read(snakemake.input.feeder), step.read(snakemake.input.scenarios), market, panels)
    mpec = Mpec.model_validate_json(params.mpec)
    step.write(MPEC, output[0], compare(game.under(params.reduction), mpec, decides=params.method == "mpec"))
