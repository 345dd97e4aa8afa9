from gridstake.sharing._feeder import read_feeder
from gridstake.study._sharing import Community
from gridstake.tables._sharing import FEEDER
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    community = Community.model_validate_json(snakemake.params.community)
    step.write(FEEDER, snakemake.output[0], read_feeder(community, snakemake.params.seed))
