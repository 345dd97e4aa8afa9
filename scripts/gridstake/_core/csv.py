"""Tables as CSV for people."""

import polars as pl

from gridstake._core.errors import GridstakeError


def csv_text(rows: pl.DataFrame) -> str:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if nested := [name for name, kind in rows.schema.items() if kind.is_nested()]:
        raise GridstakeError(f"CSV cannot hold the lists or structs in '{nested[0]}'. Cast it to VARCHAR.")
    return rows.with_columns(pl.selectors.string().str.replace(r"^(\s*[=+\-@]|[\t\r])", "'$1")).write_csv()
