"""A fingerprint of some code, and of everything in the library that it uses.

Neither Snakemake nor numba notices a change in an imported module, so both are given this. Every job pays for it, so
it searches the text for imports and does not parse it.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^ *from gridstake\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_DATA_FOLDER = re.compile(r'"(sql|templates)"')
"""A module that names one of these folders uses the nearest of that name: beside it, or in a folder above."""


def _imported(text: str) -> set[Path]:
    found = set()
    for module, names in _IMPORT.findall(text):
        home = PACKAGE.joinpath(*module.split("."))
        files = [home / f"{name}.py" for name in re.findall(r"(?<!as )\b\w+", names.partition("#")[0]) if name != "as"]
        found |= {home.with_suffix(".py"), *files}
        if not all(map(Path.is_file, files)):  # `from package import module` runs nothing of the package's own.
            found.add(home / "__init__.py")
    return set(filter(Path.is_file, found))


@cache
def _read(path: Path) -> tuple[bytes, frozenset[Path]]:
    """A file's digest, and the files that it uses."""
    content = path.read_bytes()
    text = content.decode() if path.suffix == ".py" else ""
    data: set[Path] = set()
    for name in set(_DATA_FOLDER.findall(text)):
        folders = (home / name for home in path.parents if home.is_relative_to(PACKAGE))
        data.update(next((folder.glob("*.*") for folder in folders if folder.is_dir()), ()))
    return hashlib.sha256(content).digest(), frozenset(_imported(text) | data)


def reached(text: str) -> set[Path]:
    """The library modules that `text` imports at any depth, and their data files."""
    seen: set[Path] = set()
    pending = _imported(text)
    while pending:
        seen |= pending
        pending = {used for path in pending for used in _read(path)[1]} - seen
    return seen


def fingerprint(text: str) -> str:
    digests = sorted(_read(path)[0] for path in reached(text))
    return hashlib.sha256(b"".join([text.encode(), *digests])).hexdigest()[:24]
