from pathlib import Path

from gridstake._series.example.files import write_example
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake):
    write_example(Path(snakemake.output[0]), snakemake.params.parts)
