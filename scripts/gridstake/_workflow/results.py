"""A study's results folder, opened for reading."""

import json
import os
import re
import weakref
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from gridstake._core.database import Database
from gridstake._core.errors import GridstakeError, suggestion, warn
from gridstake._core.parquet import DamagedFileError, read_notes
from gridstake._core.table import UNFINISHED
from gridstake._workflow.registry import all_tables

_PRINTABLE = re.compile(r"BOOLEAN|U?(TINY|SMALL|BIG)?INT(EGER)?|FLOAT|DOUBLE|DECIMAL\(.*\)|VARCHAR")
_FOREIGN = re.compile(r"\b(INTERVAL|UNION|BIT|BIGNUM|VARINT|VARIANT|GEOMETRY|UHUGEINT|TIME WITH TIME ZONE)\b")
"""The types that polars has no equal of."""
_DATED = re.compile(r"DATE|TIMESTAMP( WITH TIME ZONE|_\w+)?")


class Results:
    """The tables in a results folder. Nothing in it names its own place, so it can be moved."""

    def __init__(self, folder: str | Path) -> None:
        if not isinstance(folder, str | os.PathLike):
            raise GridstakeError(f"folder should be a path, such as 'results/example'; found {folder!r:.60}.")
        self._folder = Path(os.path.expanduser(folder))  # noqa: PTH111 - pathlib's fails on an unknown user
        found = {table.name: table.files(self._folder) for table in all_tables()} if os.path.isdir(self._folder) else {}  # noqa: PTH112
        self._files = {name: files for name, files in found.items() if files}
        self._intact: set[str] = set()
        self._viewed: set[str] = set()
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
        except (OSError, ValueError, TypeError) as error:
            raise GridstakeError(f"{self._folder}: run.json is missing or damaged. Run the study again.") from error

    def table(self, name: str) -> pl.DataFrame:
        """One whole table. For payoffs and samples, which can be huge, prefer `sql`."""
        if not isinstance(name, str) or name not in self._files:
            raise GridstakeError(f"{self._folder}: there is no table '{name}'. {suggestion(str(name), self._files)}")
        self._verify(name)
        return pl.read_parquet(self._files[name], glob=False)

    def sql(self, query: str, parameters: dict[str, Any] | None = None) -> pl.DataFrame:
        """Run a DuckDB query, with a view for each table and `$name` bound from `parameters`.

        A repeated column name gains `_1`, and a type that polars lacks, such as INTERVAL, comes as text.
        """
        return self._query(query, parameters, printable=False)

    def _query(self, query: str, parameters: dict[str, Any] | None, *, printable: bool) -> pl.DataFrame:
        if not isinstance(query, str):
            raise GridstakeError(f"query should be SQL text; found {query!r:.60}.")
        if not isinstance(parameters, Mapping | list | tuple | None):
            raise GridstakeError(f"parameters should be a dict of names and values; found {parameters!r:.60}.")
        try:
            self._make_views(query)
            rows = self._database.connection.sql(query, params=parameters)
            return pl.DataFrame() if rows is None else _frame(rows, printable=printable)
        except (duckdb.Error, UnicodeError, OSError) as error:
            raise GridstakeError(f"{error}\nThe tables are: {', '.join(self._files)}.") from error

    def _make_views(self, query: str) -> None:
        """A damaged table stops only the queries that read it."""
        words = self._files.keys() & re.findall(r"\w+", query.lower())
        for name in sorted(self._files.keys() - self._viewed):
            try:
                if name in words:
                    self._verify(name)
                for path in () if name in words else self._files[name]:
                    read_notes(path)
                self._database.view(name, self._files[name])
                self._viewed.add(name)
            except DamagedFileError as error:
                if name in words and _reads(query, name):
                    raise
                if not words:
                    warn(str(error))
        for name in words & self._viewed:
            if name not in self._intact and _reads(query, name):
                self._verify(name)

    def _verify(self, name: str) -> None:
        if name not in self._intact:
            for path in self._files[name]:
                read_notes(path, verify=True)
            self._intact.add(name)

    @cached_property
    def _database(self) -> Database:
        database = Database()
        weakref.finalize(self, database.close)
        return database


def _reads(query: str, name: str) -> bool:
    """Whether a word of the query is a table that it reads, and not just a column or some text."""
    try:
        with duckdb.connect() as empty:
            return name in {table.lower() for table in empty.get_table_names(query)} or not re.search(
                r"(?i)\bfrom\b", query
            )
    except duckdb.Error:
        return True


def _frame(rows: duckdb.DuckDBPyRelation, *, printable: bool) -> pl.DataFrame:
    """DuckDB turns into text whatever polars cannot hold, or cannot print if `printable`."""
    wanted = []
    for place, kind in enumerate(map(str, rows.types), 1):
        native, text = f'#{place} AS "{place}"', f'#{place}::VARCHAR AS "{place} as text"'
        if printable and _DATED.fullmatch(kind):
            wanted += [native, text]
        elif printable and kind == "HUGEINT":  # The type of a sum of whole numbers.
            wanted += [f'try_cast(#{place} AS BIGINT) AS "{place}"', text]
        elif not _PRINTABLE.fullmatch(kind) if printable else _FOREIGN.search(kind):
            wanted.append(text)
        else:
            wanted.append(native)
    if all(str(kind) == "VARCHAR" for kind in rows.types):  # Such as EXPLAIN's, which cannot be selected from.
        arrow = rows.to_arrow_table().rename_columns([str(place + 1) for place in range(len(wanted))])
    else:
        arrow = rows.project(", ".join(wanted)).to_arrow_table()
    columns = []
    for place in range(1, len(rows.types) + 1):
        found = [name for name in (f"{place}", f"{place} as text") if name in arrow.column_names]
        columns.append(_printable(*(pl.Series(arrow[name]) for name in found)))
    return pl.DataFrame([column.alias(name) for column, name in zip(columns, _distinct(rows.columns), strict=True)])


def _printable(column: pl.Series, text: pl.Series | None = None) -> pl.Series:
    """`column`, unless it lost a number too large for it, or has a date such as infinity that polars cannot print."""
    if text is None:
        return column
    usual = text.str.contains(r"^\d{4}-[^(]*$").all() if column.dtype.is_temporal() else column.count() == text.count()
    return column if usual else text


def _distinct(names: Sequence[str]) -> list[str]:
    taken: list[str] = []
    for name in names:
        options = (name, *(f"{name}_{number}" for number in range(1, len(names) + 1)))
        taken.append(
            next(option for option in options if option not in taken and (option == name or option not in names))
        )
    return taken


def open_results(folder: str | Path) -> Results:
    """A study's results, with `tables`, `table(name)`, `sql(query, parameters)` and `run`."""
    return Results(folder)
