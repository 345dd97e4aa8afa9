"""What a chapter of the report is made of.

A game's `report/chapter.py` has `chapter(tables, section, basis) -> Chapter`, and a module in `chapters/` has
`chapter(tables, basis)`. All text here is plain: the page escapes it.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import altair as alt
import polars as pl

from gridstake._core.csv import csv_text
from gridstake._core.table import Table

_ROWS_SHOWN = 100
_ROWS_IN_CSV = 2_000


@dataclass(frozen=True)
class Tables:
    """The result tables of the study being reported."""

    folder: Path
    made: Collection[str] = ()
    """The paths of the tables that this run makes for the chapter. Any other may be left from an earlier study."""

    def has(self, table: Table) -> bool:
        return str(self.path(table)) in self.made

    def path(self, table: Table) -> Path:
        return self.folder / table.path

    def read(self, table: Table) -> pl.DataFrame:
        return pl.read_parquet(self.path(table), glob=False)


@dataclass
class Chapter:
    title: str
    supporting: bool = False
    """Its answers open the page only where no other chapter has any. Otherwise they open the chapter."""
    answers: list[tuple[str, str]] = field(default_factory=list)
    blocks: list[dict[str, Any]] = field(default_factory=list)

    def answer(self, question: str, text: str) -> None:
        """A finding in plain words, for the top of the page and for the terminal."""
        self.answers.append((question, text))

    def heading(self, text: str) -> None:
        self.blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        self.blocks.append({"kind": "text", "text": text})

    def chart(self, name: str, title: str, chart: alt.TopLevelMixin, caption: str) -> None:
        """`name` becomes a file's, so it is never the user's text."""
        self.blocks.append({"kind": "chart", "name": name, "title": title, "chart": chart, "caption": caption})

    def table(self, name: str, title: str, shown: pl.DataFrame, full: pl.DataFrame | None = None) -> None:
        """Show a table whose headings are for people, and offer `full`, or else the same, as CSV."""
        full = shown if full is None else full
        self.blocks.append(
            {
                "kind": "table",
                "name": name,
                "title": title,
                "columns": shown.columns,
                "rows": list(zip(*map(_cells, shown.head(_ROWS_SHOWN)), strict=True)),
                "more_rows": max(0, shown.height - _ROWS_SHOWN),
                "csv": csv_text(full) if full.height <= _ROWS_IN_CSV else None,
            }
        )


def _cells(column: pl.Series) -> list[str]:
    """Whole numbers may be years, so they get commas only in a column that some of them need."""
    commas = column.dtype.is_integer() and (column.abs() >= 10_000).any()
    return [f"{value:,}" if commas and value is not None else _cell(value) for value in column]


def _cell(value: object) -> str:
    if value is None:
        return "\N{EN DASH}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0:.4g}"
    return str(value)
