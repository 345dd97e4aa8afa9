from pathlib import Path

from gridstake.inputs._example_files import write_example
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake):
    write_example(Path(snakemake.output[0]))
