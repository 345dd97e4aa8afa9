"""`gridstake sql`: prints the rows of a query, for people or as CSV."""

from pathlib import Path

import polars as pl

from gridstake._core.store.csv import csv_text
from gridstake._workflow.results.opened import Results

_MOST_ROWS = 200


def query_text(folder: Path, query: str, *, csv: bool) -> str:
    rows = Results(folder)._query(query, None, printable=True)
    if csv:
        return csv_text(rows)
    with pl.Config(
        tbl_rows=_MOST_ROWS,
        tbl_cols=-1,
        tbl_width_chars=-1,
        fmt_str_lengths=200,
        fmt_float="full",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=rows.height <= _MOST_ROWS,
        tbl_formatting="ASCII_MARKDOWN",
        tbl_cell_numeric_alignment="RIGHT",
    ):
        return f"{rows}\n"
