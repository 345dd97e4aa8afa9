from gridstake.sharing._days import read_days
from gridstake.study._sharing import History
from gridstake.tables._sharing import DAYS
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    history = History.model_validate_json(snakemake.params.history)
    step.notes.synthetic = any(series.synthetic for series in (history.load, history.pv, history.price))
    step.write(DAYS, snakemake.output[0], read_days(history))
