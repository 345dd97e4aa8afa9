"""A study's results folder, opened for reading."""

import json
import re
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from gridstake._core.database import Database, frame
from gridstake._core.errors import GridstakeError, suggestion, warn
from gridstake._core.parquet import read_notes
from gridstake._core.table import UNFINISHED
from gridstake._workflow.registry import all_tables


class Results:
    """The tables in a results folder. Nothing in it names its own place, so it can be moved."""

    def __init__(self, folder: str | Path) -> None:
        self._folder = Path(folder)
        found = {table.name: table.files(self._folder) for table in all_tables()}
        self._files = {name: files for name, files in found.items() if files}
        self._intact: set[str] = set()
        if not self._files:
            raise GridstakeError(f"{folder}: holds no results. Name a study's folder, such as results/example.")
        if (self._folder / UNFINISHED).exists():
            warn(f"{folder}: the last run did not finish, so these tables may not belong together. Run it again.")

    @property
    def tables(self) -> list[str]:
        """The names of the tables that are there."""
        return list(self._files)

    @property
    def run(self) -> dict[str, Any]:
        """The contents of run.json: the resolved study, warnings, versions and checksums."""
        try:
            return dict(json.loads((self._folder / "run.json").read_bytes()))
        except (OSError, ValueError) as error:
            raise GridstakeError(f"{self._folder}: run.json is missing or damaged. Run the study again.") from error

    def table(self, name: str) -> pl.DataFrame:
        """One whole table. For payoffs and samples, which can be huge, prefer `sql`."""
        if name not in self._files:
            raise GridstakeError(f"{self._folder}: there is no table '{name}'. {suggestion(name, self._files)}")
        self._verify(name)
        return pl.read_parquet(self._files[name], glob=False)

    def sql(self, query: str, parameters: dict[str, Any] | None = None) -> pl.DataFrame:
        """Run a DuckDB query, with a view for each table and `$name` bound from `parameters`."""
        for name in self._files.keys() & re.findall(r"\w+", query.lower()):
            self._verify(name)
        try:
            return frame(self._database.connection.sql(query, params=parameters))
        except duckdb.Error as error:
            raise GridstakeError(f"{error}\nThe tables are: {', '.join(self._files)}.") from error

    def _verify(self, name: str) -> None:
        if name not in self._intact:
            for path in self._files[name]:
                read_notes(path, verify=True)
            self._intact.add(name)

    @cached_property
    def _database(self) -> Database:
        database = Database()
        for name, files in self._files.items():
            for path in files:
                read_notes(path)
            database.view(name, files)
        return database


def open_results(folder: str | Path) -> Results:
    """A study's results, with `tables`, `table(name)`, `sql(query, parameters)` and `run`."""
    return Results(folder)
