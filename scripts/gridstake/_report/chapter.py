"""What a chapter of the report is made of.

A game's `report/chapter.py` has `chapter(tables, section, basis) -> Chapter`, and a module in `chapters/` has
`chapter(tables, basis)`. All text here is plain: the page escapes it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import polars as pl

from gridstake._core.store.csv import csv_text
from gridstake._report.cells import cells, holds_words

if TYPE_CHECKING:
    import altair as alt

_MOST_ROWS = 2_000


class Slider(NamedTuple):
    label: str
    stops: Sequence[str]
    start: int


class Outcome(NamedTuple):
    """What a panel shows for one setting of its sliders."""

    sentence: str
    rows: Sequence[tuple[str, Sequence[str]]]
    """A name, and a cell for each of the panel's columns."""
    bands: Sequence[Sequence[float]]
    """The low end, middle and high end of each row's bar. A row with none has no bar."""


@dataclass
class Chapter:
    title: str
    blocks: list[dict[str, Any]] = field(default_factory=list)

    def heading(self, text: str) -> None:
        self.blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        self.blocks.append({"kind": "text", "text": text})

    def chart(self, name: str, title: str, chart: "alt.TopLevelMixin", caption: str, *, opens: bool = False) -> None:
        """`name` becomes a file's, so it is never the user's text. A chart that `opens` is on the first screen.

        The page fits a chart to its reader's screen and may stack its panels, so a caption says no "left" or "right".
        """
        parts = {"name": name, "title": title, "chart": chart, "caption": caption, "opens": opens}
        self.blocks.append({"kind": "chart", **parts})

    def panel(
        self, name: str, sliders: Sequence[Slider], columns: Sequence[str], outcomes: Sequence[Outcome], caption: str
    ) -> None:
        """`outcomes` has every setting of the sliders, with the last slider moving fastest."""
        parts = {"name": name, "sliders": sliders, "columns": columns, "outcomes": outcomes, "caption": caption}
        self.blocks.append({"kind": "panel", **parts})

    def table(self, name: str, title: str, shown: pl.DataFrame) -> None:
        """Show a table whose headings are for people. Its CSV has the same rows and columns."""
        kept = shown.head(_MOST_ROWS)
        self.blocks.append(
            {
                "kind": "table",
                "name": name,
                "title": title,
                "columns": kept.columns,
                "words": list(map(holds_words, kept)),
                "rows": list(zip(*map(cells, kept), strict=True)),
                "more_rows": shown.height - kept.height,
                "csv": csv_text(kept),
            }
        )
