"""A results folder remembers how it was made, so that it can be copied, moved or touched and still be current.

Snakemake judges a file by the settings that it recorded for it, and by its time. Here those records are kept inside
the results folder, and a file whose content has not changed is given back the time that it had.
"""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gridstake._core.atomic import write_bytes
from gridstake._core.table import WORK

MADE = f"{WORK}/made"
_TIMES = f"{MADE}/times.json"
_FOOTER_BYTES = 1 << 16


def keep_records_in(folder: Path) -> None:
    """Snakemake has no setting for where its records go, so this gives its workflow a class that knows."""
    from snakemake import workflow
    from snakemake.persistence.file import FilePersistence

    class InResults(FilePersistence):  # type: ignore[misc]
        _metadata_path: str

        def __init__(self, **settings: Any) -> None:
            super().__init__(**settings)
            self._fetch_max_len(self._metadata_path)
            self._metadata_path = str(folder.absolute() / MADE / "jobs")

    workflow.FilePersistence = InResults


def _digest(path: Path) -> str:
    """A table's footer holds the checksum of its data, so a large one need not be read whole."""
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(0, size - _FOOTER_BYTES) if path.suffix == ".parquet" else 0)
        return f"{size}-{hashlib.file_digest(file, 'sha256').hexdigest()[:24]}"


def _is_whole(path: Path) -> bool:
    """Whether a table's data still have the checksum in its footer."""
    if path.suffix != ".parquet":
        return True
    from gridstake._core.parquet import DamagedFileError, read_notes  # Most runs have no need of pyarrow here.

    try:
        read_notes(path, verify=True)
    except DamagedFileError:
        return False
    return True


def _files(folder: Path) -> Iterator[Path]:
    for parent, _, names in os.walk(folder):
        if not Path(parent).is_relative_to(folder / MADE / "jobs"):
            yield from (path for name in names if (path := Path(parent, name)) != folder / _TIMES)


def _noted(folder: Path) -> dict[str, tuple[int, str]]:
    try:
        return dict(json.loads((folder / _TIMES).read_bytes()))
    except (OSError, ValueError):
        return {}


def note_times(folder: Path) -> None:
    """At the end of a run, record the time and the digest of every file."""
    before, now = _noted(folder), {}
    with contextlib.suppress(OSError):
        for path in _files(folder):
            name, time = str(path.relative_to(folder)), path.stat().st_mtime_ns
            now[name] = before[name] if name in before and before[name][0] == time else (time, _digest(path))
    write_bytes(folder / _TIMES, json.dumps(now).encode())


def restore_times(folder: Path) -> None:
    for name, (time, digest) in _noted(folder).items():
        path = folder / name
        with contextlib.suppress(OSError):
            if path.stat().st_mtime_ns != time and _digest(path) == digest and _is_whole(path):
                os.utime(path, ns=(time, time))
                if path.name == ".snakemake_timestamp":
                    os.utime(path.parent, ns=(time, time))
