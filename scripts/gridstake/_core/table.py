"""What a table definition is. One definition drives the file's schema and the data dictionary."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

FORMAT_VERSION = 1
WORK = ".work"
"""The folder, within a study's results, of files that only pass between jobs."""
UNFINISHED = f"{WORK}/unfinished"
"""Lists the work that a run has set out to do, until all its results belong together."""

SUMMARY = f"{WORK}/summary.txt"
"""What the terminal shows when a run ends."""

Kind = Literal["text", "integer", "number", "flag", "time"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    unit: str
    meaning: str
    nullable: bool = False
    optional: bool = False
    """Written only by a study that uses the keys which it needs."""
    dense: bool = False
    """Nearly all values differ, so the bytes are stored split and no dictionary is tried."""
    patterned: bool = False
    """Values come in long runs or cycles, which compress far faster than they go into a dictionary."""


@dataclass(frozen=True)
class Table:
    name: str
    """The name of its view in `gridstake sql`."""
    path: str
    """Where it is within a study's results. A table of many files has a glob."""
    meaning: str
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def files(self, results: Path) -> list[Path]:
        return sorted(results.glob(self.path))

    def file(self, part: str) -> str:
        """The path of one part of a table of many files, or else of the whole."""
        return re.sub(r"(\*\*/)?\*", lambda _: part, self.path)


def spread(of: str) -> tuple[Column, ...]:
    """The columns of a band over realisations, as `spread` in macros.sql makes them."""
    return (
        Column("mean", "number", of, "Mean over the realisations.", nullable=True),
        Column("min", "number", of, "Smallest.", nullable=True),
        Column("max", "number", of, "Largest.", nullable=True),
        Column("p10", "number", of, "10th percentile: a tenth of the realisations fall below.", nullable=True),
        Column("p50", "number", of, "Median.", nullable=True),
        Column("p90", "number", of, "90th percentile.", nullable=True),
    )
