from pathlib import Path
from typing import Any

from gridstake._core.compute.collector import collect_seldom

snakemake: Any

collect_seldom()
marker, log = Path(snakemake.output[0]), Path(snakemake.log[0])
snakemake.params.order.carry_out(marker, log, snakemake.threads, snakemake.resources.mem_mb)
