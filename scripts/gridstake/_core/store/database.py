"""DuckDB over Parquet files, with SQL that lives in .sql files and takes bound parameters."""

import glob
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Self

import duckdb
import polars as pl


class Database:
    """A private in-memory database. What outgrows `memory_mb` spills to a temporary folder."""

    def __init__(self, threads: int | None = None, memory_mb: int | None = None) -> None:
        self._spill = tempfile.TemporaryDirectory(prefix="gridstake-")
        config: dict[str, str | bool | int | float | list[str]] = {"temp_directory": self._spill.name}
        if threads:
            config["threads"] = threads
        if memory_mb:
            config["memory_limit"] = f"{memory_mb}MB"
        self.connection = duckdb.connect(config=config)
        self.connection.execute("SET enable_progress_bar = false")
        self.run(Path(__file__).with_name("sql") / "macros.sql")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()
        self._spill.cleanup()

    def view(self, name: str, files: Iterable[str | Path]) -> None:
        """Let SQL see Parquet `files` as one table."""
        paths = [str(Path(file).absolute()) for file in files]
        if any("\\" in path for path in paths):
            from pyarrow import dataset  # Slower, but DuckDB's glob would take the backslash for a separator.

            self.load(name, dataset.dataset(paths, format="parquet"))
        else:
            self.connection.read_parquet(list(map(glob.escape, paths)), hive_partitioning=False).create_view(name)

    def stack(self, name: str, column: str, parts: Mapping[str, Iterable[str | Path]]) -> None:
        """As `view`, for several sets of files. `column` has the name of each row's set."""
        selects = []
        for number, (label, files) in enumerate(parts.items()):
            self.view(f"_{name}_{number}", files)
            selects.append(f'SELECT {duckdb.ConstantExpression(label)} AS "{column}", * FROM "_{name}_{number}"')
        self.connection.execute(f'CREATE VIEW "{name}" AS {" UNION ALL BY NAME ".join(selects)}')

    def load(self, name: str, rows: object) -> None:
        """Let SQL see a polars frame or an Arrow table."""
        self.connection.from_arrow(rows).create_view(name)

    def count(self, name: str) -> int:
        return int(self.connection.table(name).shape[0])

    def run(self, script: Path, **parameters: object) -> duckdb.DuckDBPyRelation | None:
        """Run each statement of a .sql file with those of `parameters` that it names."""
        last = None
        for statement in duckdb.extract_statements(script.read_text(encoding="utf-8")):
            named = {key: parameters[key] for key in statement.named_parameters}
            last = self.connection.sql(statement.query, params=named or None)
        return last

    def query(self, script: Path, **parameters: object) -> pl.DataFrame:
        """Run a .sql file, and return the rows of its last statement."""
        return frame(self.run(script, **parameters))


def frame(rows: duckdb.DuckDBPyRelation | None) -> pl.DataFrame:
    """A statement's rows, where it has any."""
    return pl.DataFrame() if rows is None else pl.DataFrame(rows.to_arrow_table())
