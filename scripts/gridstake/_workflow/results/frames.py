"""The rows of a user's own query, whatever their types, as a polars frame."""

import re
from collections.abc import Sequence

import duckdb
import polars as pl

_PRINTABLE = re.compile(r"BOOLEAN|U?(TINY|SMALL|BIG)?INT(EGER)?|FLOAT|DOUBLE|DECIMAL\(.*\)|VARCHAR")
_FOREIGN = re.compile(r"\b(INTERVAL|UNION|BIT|BIGNUM|VARINT|VARIANT|GEOMETRY|UHUGEINT|TIME WITH TIME ZONE)\b")
"""The types that polars has no equal of."""
_DATED = re.compile(r"DATE|TIMESTAMP( WITH TIME ZONE|_\w+)?")


def any_frame(rows: duckdb.DuckDBPyRelation, *, printable: bool) -> pl.DataFrame:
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
