"""Where the workflow's own files are: inside an installed package, or at the top of a checkout."""

import os
from pathlib import Path

from gridstake._core.errors import GridstakeError, suggestion
from gridstake._core.fingerprint import PACKAGE

ROOT = PACKAGE / "_bundle" if (PACKAGE / "_bundle").is_dir() else PACKAGE.parents[1]


def find_study(name: str) -> Path:
    """A file, a folder made by `gridstake new`, or the name of a ready study."""
    ready = {path.stem: path for path in sorted((ROOT / "config").glob("*.yaml"))}
    ready["example"] = ready["config"]
    for path in (Path(name), Path(name, "study.yaml"), ready.get(name.removesuffix(".yaml"))):
        if path and os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a name too long
            return path
    raise GridstakeError(f"'{name}' is neither a file nor a ready study. {suggestion(name, ready)}")


def snakefile() -> str:
    """The path of the workflow, for the `snakefile` of a Snakemake `module`."""
    return str(ROOT / "Snakefile")
