"""Answers side by side, for a terminal or a notebook."""

from collections.abc import Iterable, Sequence
from html import escape

import polars as pl

from gridstake._report.answers import side_by_side


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Text in columns: the first to the left, and the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip() + "\n" for name, *cells in rows
    )


def as_text(answers: pl.DataFrame) -> str:
    """`answers` has a `study` column."""
    headings, rows = side_by_side(answers, "study")
    return aligned([headings, *rows])


def as_html(answers: pl.DataFrame, cautions: Iterable[str]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    headings, rows = side_by_side(answers, "study")
    table = (
        f"<table><thead>{line(headings, 'th')}</thead><tbody>{''.join(line(row, 'td') for row in rows)}</tbody></table>"
    )
    return table + "".join(f"<p>{escape(caution)}</p>" for caution in cautions)
