from gridstake._games.sharing.days import read_days
from gridstake._games.sharing.study import History
from gridstake._games.sharing.tables import DAYS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    history = History.model_validate_json(snakemake.params.history)
    step.notes.synthetic = any(series.synthetic for series in (history.load, history.pv, history.price))
    step.write(DAYS, snakemake.output[0], read_days(history))
