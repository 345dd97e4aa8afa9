"""How a set of results was made."""

import platform
import re
from datetime import UTC, datetime
from importlib import metadata
from typing import TYPE_CHECKING, Any

from gridstake._core.table import FORMAT_VERSION
from gridstake._series.sources import sources
from gridstake._workflow.params import checksum
from gridstake._workflow.study import Study

if TYPE_CHECKING:
    from gridstake._core.parquet import Notes


def input_files(study: Study) -> list[dict[str, Any]]:
    """The study's files, with the checksums that decided which jobs to run."""
    paths = sorted({path for _, source in sources(study) for path in source.paths()})
    return [{"path": str(path), "bytes": path.stat().st_size, "sha256": checksum(path)} for path in paths]


def provenance(study: Study, notes: "Notes", inputs: list[dict[str, Any]]) -> dict[str, Any]:
    """The contents of run.json."""
    required = [line for line in metadata.requires("gridstake") or () if "extra ==" not in line]
    packages = ["gridstake", *(re.split(r"[^\w-]", line)[0] for line in required)]
    return {
        "format_version": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "synthetic": notes.synthetic,
        "warnings": notes.warnings,
        "study": study.resolved(),
        "versions": {"python": platform.python_version()} | {name: metadata.version(name) for name in packages},
        "inputs": inputs,
    }
