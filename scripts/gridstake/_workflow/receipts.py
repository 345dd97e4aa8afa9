"""How a results folder remembers what made it.

Each finished task leaves a receipt in the folder, with a *stamp*: a digest of its code, its settings, the contents of
the user's files that it read, and the stamps of its inputs. A task is current if its receipt has the stamp that it
would get now, and its files are still the ones that it wrote. No file's time counts, so a copied folder is current.
"""

import contextlib
import hashlib
import json
import os
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from gridstake._core.atomic import atomic
from gridstake._core.errors import GridstakeError
from gridstake._core.stage import Task
from gridstake._core.table import WORK

_RECEIPTS = f"{WORK}/receipts"
_FOOTER_BYTES = 1 << 16

Sources = dict[str, dict[str, Any]]
"""The `bytes` and `sha256` of some of the user's files, by path."""


def folder_of(root: Path, variant: str) -> Path:
    return root / "variants" / variant if variant else root


class Made(NamedTuple):
    """A file as its task left it."""

    table: str | None
    time_ns: int
    digest: str

    @classmethod
    def of(cls, path: Path, table: str | None) -> Self:
        return cls(table, path.stat().st_mtime_ns, _digest(path))

    def is_at(self, path: Path) -> bool:
        """A table that nothing has touched is not read whole here, as every stage checks the tables that it reads."""
        try:
            if _digest(path) != self.digest:
                return False
            if self.table and path.stat().st_mtime_ns != self.time_ns:
                from gridstake._core.store.parquet import read_notes  # Most runs are planned without pyarrow.

                read_notes(path, verify=True)
        except (OSError, GridstakeError):
            return False
        return True


def _digest(path: Path) -> str:
    """A table's footer holds the checksum of its data."""
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(0, size - _FOOTER_BYTES) if path.suffix == ".parquet" else 0)
        return f"{size}-{hashlib.file_digest(file, 'sha256').hexdigest()[:24]}"


@dataclass(frozen=True)
class Receipt:
    key: str
    stamp: str
    files: dict[str, Made]
    """By their paths within the folder."""
    sources: Sources
    synthetic: bool
    warnings: list[str]
    serial: str = field(default_factory=lambda: uuid.uuid4().hex)
    """Tells it from any other receipt of the same task."""

    @classmethod
    def read(cls, folder: Path, name: str) -> Self | None:
        try:
            fields = json.loads(_path(folder, name).read_bytes())
            return cls(**fields | {"files": {path: Made(*made) for path, made in fields["files"].items()}})
        except (OSError, ValueError, TypeError, KeyError):
            return None

    def write(self, folder: Path, name: str) -> None:
        with atomic(_path(folder, name)) as draft:
            draft.write_text(json.dumps(asdict(self)), encoding="utf-8")

    def holds(self, folder: Path, stamp: str) -> bool:
        return stamp == self.stamp and all(made.is_at(folder / path) for path, made in self.files.items())


def _path(folder: Path, name: str) -> Path:
    return folder / _RECEIPTS / f"{name}.json"


def names(folder: Path) -> list[str]:
    """Of every task that has a receipt."""
    home = folder / _RECEIPTS
    return [path.relative_to(home).as_posix().removesuffix(".json") for path in home.glob("**/*.json")]


def every(folder: Path) -> list[Receipt]:
    return [receipt for name in names(folder) if (receipt := Receipt.read(folder, name))]


def discard(folder: Path, name: str, *, keeping: Iterable[str] = ()) -> None:
    """Remove a task's receipt and its files, apart from those that it is `keeping`."""
    if receipt := Receipt.read(folder, name):
        for path in (folder / path for path in receipt.files.keys() - set(keeping)):
            if path.parent.resolve().is_relative_to(folder.resolve()):  # The receipt may have come from anywhere.
                path.unlink(missing_ok=True)
                with contextlib.suppress(OSError):
                    path.parent.rmdir()
    forget(folder, name)


def forget(folder: Path, name: str) -> None:
    """Remove a task's receipt, so that nothing more is made from its files."""
    _path(folder, name).unlink(missing_ok=True)


def stamp(task: Task, sources: Sources, inputs: Iterable[str | None]) -> str:
    return hashlib.sha256(json.dumps([task.key, sources, list(inputs)]).encode()).hexdigest()[:24]


def sources_of(task: Task) -> Sources:
    return {str(path): dict(_checksum(path, _version(path))) for source in task.sources for path in source.paths()}


def _version(path: Path) -> tuple[int, ...]:
    """Changes whenever the file does: a program can put back a file's time of modification, but not of change."""
    with contextlib.suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return ()


@cache
def _checksum(path: Path, _: tuple[int, ...]) -> Mapping[str, Any]:
    try:
        with path.open("rb") as file:
            return {"sha256": hashlib.file_digest(file, "sha256").hexdigest(), "bytes": file.tell()}
    except OSError as error:
        raise GridstakeError(f"{path}: {error.strerror}. Check that you can open the file.") from error
