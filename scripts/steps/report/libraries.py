import vl_convert

from gridstake._core.atomic import write_bytes
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake):
    write_bytes(snakemake.output[0], vl_convert.javascript_bundle().encode())  # type: ignore[call-arg]
