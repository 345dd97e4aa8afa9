from gridstake.sharing._reduction import scenarios
from gridstake.study._sharing import Scenarios
from gridstake.tables._sharing import SCENARIOS
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    wanted = Scenarios.model_validate_json(snakemake.params.scenarios)
    step.write(SCENARIOS, snakemake.output[0], scenarios(step.read(snakemake.input[0]), wanted))
