from pathlib import Path
from typing import Any

snakemake: Any

marker, log = Path(snakemake.output[0]), Path(snakemake.log[0])
snakemake.params.order.carry_out(marker, log, snakemake.threads, snakemake.resources.mem_mb)
