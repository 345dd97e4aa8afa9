from gridstake._games.leasing.inputs.days import typical_days, whole_period
from gridstake._games.leasing.inputs.profiles import load_rows, read_profiles
from gridstake._games.leasing.inputs.users import read_users
from gridstake._games.leasing.study import Inputs
from gridstake._games.leasing.tables import HOURS, LOADS, USERS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    inputs, output = Inputs.model_validate_json(snakemake.params.inputs), snakemake.output
    step.notes.synthetic = any(source.synthetic for source in inputs.sources())
    users = read_users(inputs)
    profiles = read_profiles(inputs, users)
    hours = typical_days(profiles, snakemake.params.seed) if inputs.days == "typical" else whole_period(profiles)
    step.write(USERS, output.users, users.drop("place"))
    step.write(HOURS, output.hours, hours)
    step.write(LOADS, output.loads, load_rows(users, profiles))
