from gridstake._games.sharing.history.days import read_days
from gridstake._games.sharing.history.study import History
from gridstake._games.sharing.history.tariffs import Tariffs
from gridstake._games.sharing.tables import DAYS, FEEDER, LOADS
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params = snakemake.params
    history, tariffs = History.model_validate_json(params.history), Tariffs.model_validate_json(params.tariffs)
    step.notes.synthetic |= any(series.synthetic for series in history.files().values())
    feeder = step.table(FEEDER) if history.bus_loads else None
    record = Record(snakemake.input.record) if history.site else None
    step.save(zip((DAYS, LOADS), read_days(history, tariffs, params.efficiency, feeder, record), strict=True))
