"""Messages that must reach the user through Snakemake's own output."""

import sys
from pathlib import Path

from gridstake._core.table import SUMMARY, UNFINISHED

PREFIX = "gridstake: "
"""`gridstake run` shows the lines that start with this, and keeps the rest for the log."""
EVENT = "\x1e"
"""Starts each line of JSON that the logger plugin writes."""
STUDY_FILE = "gridstake_study_file"
"""The key of Snakemake's config by which `gridstake run` names the study."""
PROBLEM = ".problem"
"""The suffix of the file, beside its log, in which a failed job leaves its message."""


def tell(message: str) -> None:
    sys.stderr.write("".join(f"{PREFIX}{line}\n" for line in message.splitlines()))
    sys.stderr.flush()


def complain(message: str) -> None:
    tell(f"error: {message}")


def print_summary(folder: Path, start: Path) -> None:
    """`start` is the folder that the user ran the command in, which `--directory` leaves behind."""
    if (folder / SUMMARY).exists() and not (folder / UNFINISHED).exists():
        page = (folder / "report.html").absolute()
        findings = (folder / SUMMARY).read_text(encoding="utf-8")
        print(
            f"{findings}Report: {page.relative_to(start) if page.is_relative_to(start) and start.name else page}",
            flush=True,
        )
