from gridstake._games.sharing.model import Model
from gridstake._games.sharing.mpec import compare
from gridstake._games.sharing.study import Mpec
from gridstake._games.sharing.tables import MPEC
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    game = Model.read(step.table, params.market, params.panels).under(params.reduction)
    mpec = Mpec.model_validate_json(params.mpec)
    step.write(MPEC, snakemake.output[0], compare(game, mpec, decides=params.method == "mpec"))
