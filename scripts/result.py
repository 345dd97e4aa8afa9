from pathlib import Path
from typing import Any

from gridstake._workflow.batch.order import hand_over

snakemake: Any

hand_over(Path(snakemake.params.folder), Path(snakemake.output[0]))
