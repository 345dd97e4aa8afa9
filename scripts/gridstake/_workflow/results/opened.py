"""What `open_results`, `solve` and `run` return."""

import json
import os
import re
import weakref
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
import polars as pl

from gridstake._core.errors import GridstakeError, listing, suggestion, warn
from gridstake._core.store.database import Database
from gridstake._core.store.parquet import DamagedFileError, read_notes
from gridstake._report.answers import ANSWERS, COMPARISON
from gridstake._report.stages import RUN
from gridstake._workflow.registry import all_tables
from gridstake._workflow.results.compare import as_html, as_text
from gridstake._workflow.results.frames import any_frame
from gridstake._workflow.unfinished import Unfinished

if TYPE_CHECKING:
    import altair as alt

    from gridstake._workflow.results.charts import Charts

Folder = str | os.PathLike[str]
STUDY = "study"
"""The column that tells stacked results apart."""


class Results:
    """The tables in a results folder, or those of several, stacked. Nothing in a folder names its own place."""

    def __init__(self, folder: Folder | Sequence[Folder]) -> None:
        self._stacked = isinstance(folder, list | tuple)
        given: list[Any] = list(folder) if isinstance(folder, list | tuple) else [folder]
        if not given or not all(isinstance(each, str | os.PathLike) for each in given):
            raise GridstakeError(
                f"folder should be a path, such as 'results/example', or a list of them; found {folder!r:.60}."
            )
        # pathlib's own `expanduser` fails on an unknown user.
        self._folders = _named([Path(os.path.expanduser(each)) for each in given])  # noqa: PTH111
        self._files: dict[str, dict[str, list[Path]]] = {}
        self._outdated: list[str] = []
        self._intact: set[str] = set()
        self._viewed: set[str] = set()
        for study, path in self._folders.items():
            self._add(study, path)

    def _add(self, study: str, folder: Path) -> None:
        there = [table for table in all_tables() if table.files(folder)] if os.path.isdir(folder) else []  # noqa: PTH112
        if not there:
            raise GridstakeError(f"{folder}: holds no results. Name a study's folder, such as results/example.")
        for table in there:
            self._files.setdefault(table.name, {})[study] = table.files(folder)
        unfinished = Unfinished.read(folder)
        if unfinished and ((outdated := unfinished.outdated(folder)) or unfinished.awaited(folder)):
            self._outdated += [name for name in outdated if name not in self._outdated]
            state = f"These tables are out of date: {listing(outdated, 30)}" if outdated else "Some tables are missing"
            warn(f"{folder}: the last run did not finish the study. {state}. Run it again.")

    @property
    def tables(self) -> list[str]:
        """The names of the tables that are there."""
        return list(self._files)

    @property
    def outdated(self) -> list[str]:
        """Those of `tables` that are left from an earlier study, as after a run that asked for one table only."""
        return list(self._outdated)

    @property
    def run(self) -> dict[str, Any]:
        """The contents of run.json: the resolved study, warnings, versions and checksums. If stacked, by study."""
        found = {study: _run_of(folder) for study, folder in self._folders.items()}
        return found if self._stacked else found.popitem()[1]

    def table(self, name: str) -> pl.DataFrame:
        """One whole table. For payoffs and samples, which can be huge, prefer `sql`."""
        if not isinstance(name, str) or name not in self._files:
            raise GridstakeError(f"{self._place}: there is no table '{name}'. {suggestion(str(name), self._files)}")
        self._verify(name)
        parts = {study: pl.read_parquet(files, glob=False) for study, files in self._files[name].items()}
        if not self._stacked:
            return parts.popitem()[1]
        return pl.concat([rows.select(pl.lit(of).alias(STUDY), pl.all()) for of, rows in parts.items()], how="diagonal")

    def sql(self, query: str, parameters: dict[str, Any] | None = None) -> pl.DataFrame:
        """Run a DuckDB query, with a view for each table and `$name` bound from `parameters`.

        A repeated column name gains `_1`, and a type that polars lacks, such as INTERVAL, comes as text.
        """
        return self._query(query, parameters, printable=False)

    @property
    def charts(self) -> list[str]:
        """The names of the report's charts, as in `figures/`: `line/surface` is figures/line/surface.svg."""
        return self._charts.names()

    def chart(self, name: str) -> "alt.TopLevelMixin":
        """One of `charts`, as an Altair object."""
        return self._charts.chart(name)

    def __repr__(self) -> str:
        if (answers := self._answers()).is_empty():
            return f"Results with the tables {listing(self._files, 30)}"
        return as_text(answers) + "\n".join(self._cautions())

    def _repr_html_(self) -> str | None:
        return None if (answers := self._answers()).is_empty() else as_html(answers, self._cautions())

    def _answers(self) -> pl.DataFrame:
        """With a `study` column, which names the variant if there are any."""
        if not self._stacked and COMPARISON.name in self._files:
            return self.table(COMPARISON.name).rename({"variant": STUDY})
        if ANSWERS.name not in self._files:
            return pl.DataFrame()
        rows = self.table(ANSWERS.name)
        return rows if self._stacked else rows.with_columns(pl.lit("").alias(STUDY))

    def _cautions(self) -> list[str]:
        found = [read_notes(path) for path in self._paths(COMPARISON.name) or self._paths(ANSWERS.name)]
        cautions = ["Made with synthetic example data." for notes in found if notes.synthetic]
        if self._outdated:
            cautions.append(f"Out of date: {listing(self._outdated)}.")
        return list(dict.fromkeys([*cautions, *(f"Warning: {each}" for notes in found for each in notes.warnings)]))

    @property
    def _place(self) -> str:
        return listing(self._folders.values())

    def _paths(self, name: str) -> list[Path]:
        return [path for files in self._files.get(name, {}).values() for path in files]

    def _query(self, query: str, parameters: dict[str, Any] | None, *, printable: bool) -> pl.DataFrame:
        if not isinstance(query, str):
            raise GridstakeError(f"query should be SQL text; found {query!r:.60}.")
        if not isinstance(parameters, Mapping | list | tuple | None):
            raise GridstakeError(f"parameters should be a dict of names and values; found {parameters!r:.60}.")
        try:
            self._make_views(query)
            rows = self._database.connection.sql(query, params=parameters)
            return pl.DataFrame() if rows is None else any_frame(rows, printable=printable)
        except (duckdb.Error, UnicodeError, OSError) as error:
            raise GridstakeError(f"{error}\nThe tables are: {', '.join(self._files)}.") from error

    def _make_views(self, query: str) -> None:
        """A damaged table stops only the queries that read it."""
        words = self._files.keys() & re.findall(r"\w+", query.lower())
        for name in sorted(self._files.keys() - self._viewed):
            try:
                if name in words:
                    self._verify(name)
                for path in () if name in words else self._paths(name):
                    read_notes(path)
                if self._stacked:
                    self._database.stack(name, STUDY, self._files[name])
                else:
                    self._database.view(name, self._paths(name))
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
            for path in self._paths(name):
                read_notes(path, verify=True)
            self._intact.add(name)

    @cached_property
    def _database(self) -> Database:
        database = Database()
        weakref.finalize(self, database.close)
        return database

    @cached_property
    def _charts(self) -> "Charts":
        from gridstake._workflow.results.charts import Charts  # Altair is slow to import.

        if self._stacked:
            raise GridstakeError("Charts are of one study. Open its folder alone, or plot `table('answers')`.")
        (folder,) = self._folders.values()
        if Unfinished.read(folder):
            raise GridstakeError(f"{folder}: the last run did not finish the study. Run it again to get its charts.")
        return Charts(folder, self.run)


def _named(folders: Sequence[Path]) -> dict[str, Path]:
    """Each by the shortest end of its path that tells them all apart."""
    whole = [Path(os.path.abspath(folder)).parts for folder in folders]  # noqa: PTH100 - a link keeps its own name
    for length in range(1, max(map(len, whole)) + 1):
        if len(
            found := {"/".join(parts[-length:]): folder for parts, folder in zip(whole, folders, strict=True)}
        ) == len(folders):
            return found
    twice = next(folder for parts, folder in zip(whole, folders, strict=True) if whole.count(parts) > 1)
    raise GridstakeError(f"{twice}: this folder is named twice. Name each once.")


def _run_of(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / RUN).read_bytes()))
    except (OSError, ValueError, TypeError) as error:
        raise GridstakeError(f"{folder}: {RUN} is missing or damaged. Run the study again.") from error


def _reads(query: str, name: str) -> bool:
    """Whether a word of the query is a table that it reads, and not just a column or some text."""
    try:
        with duckdb.connect() as empty:
            return name in {table.lower() for table in empty.get_table_names(query)} or not re.search(
                r"(?i)\bfrom\b", query
            )
    except duckdb.Error:
        return True


def open_results(folder: Folder | Sequence[Folder]) -> Results:
    """A study's results, with `tables`, `table(name)`, `sql(query, parameters)`, `chart(name)` and `run`.

    Given a list of folders, it stacks their tables, with a `study` column.
    """
    return Results(folder)
