"""How a set of results was made."""

import hashlib
import platform
import re
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from gridstake.study._sources import sources
from gridstake.study._study import Study
from gridstake.tables._model import FORMAT_VERSION
from gridstake.tables._parquet import Notes


def provenance(study: Study, notes: Notes) -> dict[str, Any]:
    """The contents of run.json."""
    required = [line for line in metadata.requires("gridstake") or () if "extra ==" not in line]
    packages = ["gridstake", *(re.split(r"[^\w-]", line)[0] for line in required)]
    inputs = []
    for path in sorted({path for _, source in sources(study) for path in source.paths()}):
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        inputs.append({"path": str(path), "bytes": path.stat().st_size, "sha256": digest})
    return {
        "format_version": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "synthetic": notes.synthetic,
        "warnings": notes.warnings,
        "study": study.resolved(),
        "versions": {"python": platform.python_version()} | {name: metadata.version(name) for name in packages},
        "inputs": inputs,
    }
