from gridstake._games.sharing.feeder.read import read_feeder
from gridstake._games.sharing.feeder.study import Community
from gridstake._games.sharing.tables import FEEDER
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    community = Community.model_validate_json(snakemake.params.community)
    step.write(FEEDER, snakemake.output[0], read_feeder(community, snakemake.params.seed))
