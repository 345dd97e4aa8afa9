"""Tables as CSV for people."""

import csv
import io

import polars as pl


def _inert(text: pl.Expr) -> pl.Expr:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    return text.cast(pl.String).str.replace(r"^(\s*[=+\-@]|[\t\r])", "'$1")


def csv_text(rows: pl.DataFrame) -> str:
    """Headings and text cells are made safe to open in a spreadsheet. Numbers keep their signs."""
    header = io.StringIO()
    names = pl.DataFrame({"name": rows.columns}, {"name": pl.String}).select(_inert(pl.col("name")))
    csv.writer(header, lineterminator="\n").writerow(names["name"])
    # Numbered columns, because polars would take a name such as * for a pattern.
    cells = rows.rename({name: str(place) for place, name in enumerate(rows.columns)})
    words = pl.selectors.string(include_categorical=True) | pl.selectors.enum()
    return header.getvalue() + cells.with_columns(_inert(words)).write_csv(include_header=False)
