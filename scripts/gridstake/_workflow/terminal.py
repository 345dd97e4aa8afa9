"""Messages that must reach the user through Snakemake's own output."""

import sys
from pathlib import Path

from gridstake._core.table import UNFINISHED, WORK

PREFIX = "gridstake: "
"""`gridstake run` shows the lines that start with this, and keeps the rest for the log."""
RESULTS_IN = "Results go to "
SUMMARY = f"{WORK}/summary.txt"
PROBLEM = ".problem"
"""The suffix of the file, beside its log, in which a failed job leaves its message."""


def tell(message: str) -> None:
    sys.stderr.write("".join(f"{PREFIX}{line}\n" for line in message.splitlines()))
    sys.stderr.flush()


def complain(message: str) -> None:
    tell(f"error: {message}")


def print_summary(folder: Path) -> None:
    if (folder / SUMMARY).exists() and not (folder / UNFINISHED).exists():
        print((folder / SUMMARY).read_text(encoding="utf-8"), flush=True)
