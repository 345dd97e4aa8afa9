"""Messages that must reach the user through Snakemake's own output."""

import sys

PREFIX = "gridstake: "
"""`gridstake run` shows the lines that start with this, and keeps the rest for the log."""
PROBLEM = ".problem"
"""The suffix of the file, beside its log, in which a failed job leaves its message."""


def tell(message: str) -> None:
    sys.stderr.write("".join(f"{PREFIX}{line}\n" for line in message.splitlines()))
    sys.stderr.flush()


def complain(message: str) -> None:
    tell(f"error: {message}")
