"""Looks after a study's results folder: one run at a time, room on the disk, and nothing stale."""

import errno
import fcntl
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from gridstake._core.atomic import PARTIAL
from gridstake._core.errors import GridstakeError
from gridstake._core.table import UNFINISHED, WORK
from gridstake._workflow.registry import all_tables
from gridstake._workflow.terminal import PROBLEM, tell


def begin(folder: Path) -> None:
    """Lock the folder until this process ends, however it ends, and sweep up after any run that was killed."""
    try:
        (folder / WORK).mkdir(parents=True, exist_ok=True)
        lock = os.open(folder / WORK / "lock", os.O_CREAT | os.O_RDWR, 0o666)
    except OSError as error:
        raise GridstakeError(f"{folder}: {error.strerror}. Run from a folder that you can write to.") from error
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise GridstakeError(
                f"{folder}: another run is using this study. Wait for it to end, or give this one another `name`."
            ) from error
        tell(f"warning: {folder} cannot be locked on this file system, so do not start a second run on it.")
    for leftover in (*folder.rglob(f".*{PARTIAL}"), *folder.glob(f"logs/**/*{PROBLEM}")):
        leftover.unlink(missing_ok=True)


def in_use(folder: Path) -> bool:
    """Whether a run holds the lock."""
    try:
        with (folder / WORK / "lock").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno == errno.EAGAIN
    return False


def check_room(folder: Path, needed_bytes: int) -> None:
    """Tables that are already there will be kept or replaced, so their room counts as free."""
    free = shutil.disk_usage(folder).free + sum(path.stat().st_size for path in folder.rglob("*.parquet"))
    if needed_bytes > free:
        raise GridstakeError(
            f"{folder}: the study needs about {needed_bytes / 1e6:,.0f} MB and the disk has {free / 1e6:,.0f} MB. "
            "Free some space, or use a larger capacity step or fewer realisations."
        )


def problems(folder: Path) -> list[str]:
    """What this run's failed jobs had to say."""
    return sorted({path.read_text(encoding="utf-8") for path in folder.glob(f"logs/**/*{PROBLEM}")} - {""})


def finish(folder: Path, wanted: Iterable[str | Path], chapters: Iterable[str]) -> None:
    """Remove the tables and figures of an earlier run that this study no longer makes. Other files stay."""
    keep = {Path(path) for path in wanted}
    stale = {path for table in all_tables() for path in table.files(folder)} - keep
    for path in stale:
        path.unlink()
    for figures in folder.glob("figures/*/"):
        if figures.name not in chapters and (folder / WORK / "chapters" / f"{figures.name}.json").exists():
            shutil.rmtree(figures)
    (folder / UNFINISHED).unlink(missing_ok=True)
