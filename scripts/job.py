from pathlib import Path
from typing import Any

from gridstake._core.compute.memory import tune_process

snakemake: Any

tune_process()
marker, log = Path(snakemake.output[0]), Path(snakemake.log[0])
snakemake.params.order.carry_out(marker, log, snakemake.threads, snakemake.resources.mem_mb)
