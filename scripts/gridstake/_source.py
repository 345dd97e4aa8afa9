"""A fingerprint of some code and of everything in the library that it uses.

Neither Snakemake nor numba notices a change in an imported module, so both are given this.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^\s*from gridstake\.([\w.]+) import", re.MULTILINE)
_DATA_FILE = re.compile(r'"([\w.]+\.(?:sql|html|css|js|csv|yaml))"')


@cache
def _used_by(path: Path) -> set[Path]:
    if path.suffix != ".py":
        return set()
    text = path.read_text(encoding="utf-8")
    modules = [PACKAGE.joinpath(*name.split(".")).with_suffix(".py") for name in _IMPORT.findall(text)]
    data = [path.with_name(name) for name in _DATA_FILE.findall(text)]
    return {used for used in modules + data if used.is_file()}


def fingerprint(*paths: Path) -> str:
    """Hash `paths`, the modules that they import at any depth, and the files that those name."""
    seen: set[Path] = set()
    pending = set(paths)
    while pending:
        seen |= pending
        pending = {used for path in pending for used in _used_by(path)} - seen
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in seen)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]
