"""Looks after a study's results folder: one run at a time, and what its failed jobs had to say."""

import errno
import fcntl
import os
from pathlib import Path

from gridstake._core.atomic import PARTIAL
from gridstake._core.errors import GridstakeError
from gridstake._core.table import WORK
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


def problems(folder: Path) -> list[str]:
    """What this run's failed jobs had to say."""
    texts = (path.read_text(encoding="utf-8") for path in folder.glob(f"logs/**/*{PROBLEM}"))
    return sorted({problem for text in texts for problem in text.split("\n\n")} - {""})
