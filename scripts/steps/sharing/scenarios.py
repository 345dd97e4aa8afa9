from gridstake._games.sharing.reduction import scenarios
from gridstake._games.sharing.study import Scenarios
from gridstake._games.sharing.tables import SCENARIOS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    wanted = Scenarios.model_validate_json(snakemake.params.scenarios)
    step.write(SCENARIOS, snakemake.output[0], scenarios(step.read(snakemake.input[0]), wanted))
