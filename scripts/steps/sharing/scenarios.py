from gridstake._games.sharing.history.reduction import scenarios
from gridstake._games.sharing.history.study import Scenarios
from gridstake._games.sharing.tables import DAYS, LOADS, SCENARIOS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    wanted = Scenarios.model_validate_json(snakemake.params.scenarios)
    step.write(SCENARIOS, snakemake.output[0], scenarios(step.table(DAYS), step.table(LOADS), wanted))
