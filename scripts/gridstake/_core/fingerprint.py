"""A fingerprint of what some code does, and of everything in the library that it uses.

Neither Snakemake nor numba notices a change in an imported module, so both are given this. Comments, docstrings,
layout and the descriptions of keys and columns cannot change a result, so they do not count.
"""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parents[1]
_DATA_FILE = re.compile(r"[\w/]+\.(sql|html|css|js|csv|yaml)")
_SQL_COMMENT = re.compile(r"('[^']*')|--.*")
_FIRST_DESCRIBING_ARGUMENT = {"Column": 2, "Table": 2}
_DESCRIBING_KEYWORDS = ("description", "meaning")


class _Code(NamedTuple):
    digest: bytes
    used: frozenset[Path]


def _modules(name: str) -> Iterator[Path]:
    """The file of a library module or package, if `name` is one."""
    top, *parts = name.split(".")
    if top == "gridstake" and parts:
        yield from (PACKAGE.joinpath(*parts).with_suffix(".py"), PACKAGE.joinpath(*parts, "__init__.py"))


def _is_text(node: object) -> bool:
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def _walk(node: object, path: Path, words: list[object], used: set[Path]) -> None:
    """Add what `node` does to `words`, and the files that it may name to `used`."""
    if isinstance(node, list):
        for item in node:
            if not (isinstance(item, ast.Expr) and _is_text(item.value)):
                _walk(item, path, words, used)
        words.append(";")
        return
    if not isinstance(node, ast.AST):
        words.append(node)
        return
    if isinstance(node, ast.Call):
        node.keywords = [keyword for keyword in node.keywords if keyword.arg not in _DESCRIBING_KEYWORDS]
        if first := _FIRST_DESCRIBING_ARGUMENT.get(getattr(node.func, "id", "")):
            node.args[first:] = [argument for argument in node.args[first:] if not _is_text(argument)]
    elif isinstance(node, ast.Import):
        used.update(file for alias in node.names for file in _modules(alias.name))
    elif isinstance(node, ast.ImportFrom):
        names = [node.module or "", *(f"{node.module}.{alias.name}" for alias in node.names)]
        found = [file for name in names for file in _modules(name)]
        # `from package import module` runs nothing of the package's own.
        only_modules = sum(file.is_file() for file in found[2:]) == len(node.names)
        used.update(found[2:] if only_modules else found)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str) and _DATA_FILE.fullmatch(node.value):
        used.update(folder / node.value for folder in (path.parent, path.parent / "sql", path.parents[1] / "sql"))
    words.append(type(node).__name__)
    for field in node._fields:
        _walk(getattr(node, field, None), path, words, used)


@cache
def _read(path: Path, content: bytes) -> _Code:
    words: list[object] = []
    used: set[Path] = set()
    if path.suffix == ".py":
        _walk(ast.parse(content), path, words, used)
    elif path.suffix == ".sql":
        words += _SQL_COMMENT.sub(r"\1", content.decode()).split()
    else:
        words.append(content)
    return _Code(hashlib.sha256(repr(words).encode()).digest(), frozenset(filter(Path.is_file, used)))


def reached(*paths: Path) -> dict[Path, _Code]:
    """`paths`, the library modules that they import at any depth, and the data files that those name."""
    seen: dict[Path, _Code] = {}
    pending = set(paths)
    while pending:
        seen |= {path: _read(path, path.read_bytes()) for path in pending}
        pending = {used for path in pending for used in seen[path].used} - seen.keys()
    return seen


def fingerprint(*paths: Path) -> str:
    return hashlib.sha256(b"".join(sorted(code.digest for code in reached(*paths).values()))).hexdigest()[:16]
