"""The tables that a stage or a chapter of the report may read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from gridstake._core.store.parquet import Notes, read_notes
from gridstake._core.table import Table

if TYPE_CHECKING:
    import polars as pl

    from gridstake._core.store.database import Database


@dataclass(frozen=True)
class Tables:
    folder: Path
    made: Mapping[str, Sequence[Path]]
    """Files by the name of their table. Any other in the folder may be left from an earlier study."""
    notes: Notes = field(default_factory=Notes)
    """What to doubt about them. A stage adds its own doubts, and all go with what it makes."""
    sources: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """The size and checksum of each of the user's files that went into them, by its path."""
    threads: int = 1
    memory_mb: int | None = None
    intact: set[Path] = field(default_factory=set)
    """The files whose checksums have been checked."""

    def has(self, table: Table) -> bool:
        return table.name in self.made

    def files(self, table: Table, within: str = "") -> list[Path]:
        """All of a table's files, or those in the folder `within` it, such as `gibbs/lifo`."""
        folder = self.folder / table.path.partition("*")[0] / within
        found = sorted(path for path in self.made[table.name] if path.is_relative_to(folder) or not within)
        for path in set(found) - self.intact:
            read_notes(path, verify=True)
            self.intact.add(path)
        return found

    def path(self, table: Table) -> Path:
        (path,) = self.files(table)
        return path

    def read(self, table: Table) -> "pl.DataFrame":
        import polars as pl

        return pl.read_parquet(self.files(table), glob=False)

    def database(self, *tables: Table) -> "Database":
        """A database with a view of each of `tables`, which keeps within the job's threads and memory."""
        from gridstake._core.store.database import Database

        database = Database(self.threads, self.memory_mb)
        for table in tables:
            database.view(table.name, self.files(table))
        return database
