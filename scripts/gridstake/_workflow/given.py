"""A study as a program gives it: a dict that may hold paths, NumPy numbers, and tables in place of files."""

import io
import os
import re
import sys
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import polars as pl

from gridstake._core.atomic import write_bytes
from gridstake._core.errors import GridstakeError, listing
from gridstake._core.study_file import MAX_NESTING
from gridstake._series.sources import FROM_MEMORY

_PLAIN = (str, int, float, date, type(None))
_FILES = re.compile(r"(^|\.)files(\[\d+\])?$")
_LONGEST_NAME = 180


def plain(given: Any, folder: Path) -> Any:
    """As a study file would hold it. Each table is saved in `folder`, so that it gets the checks that a file gets.

    A table that stands at several keys is saved, and so parsed, once.
    """
    keys: dict[int, list[str]] = {}
    _plain(given, "", lambda table, key: keys.setdefault(id(table), []).append(key))
    paths: dict[int, Path] = {}

    def path_of(table: Any, key: str) -> str:
        if id(table) not in paths:
            name = quote(listing(keys[id(table)], most=3), safe=" ,")[:_LONGEST_NAME]
            paths[id(table)] = folder / str(len(paths)) / f"{name}{FROM_MEMORY}"
            write_bytes(paths[id(table)], _as_parquet(table, key))
        return str(paths[id(table)])

    return _plain(given, "", path_of)


def _plain(given: Any, key: str, in_place_of: Callable[[Any, str], object]) -> Any:
    if key.count(".") + key.count("[") > MAX_NESTING:
        raise GridstakeError(f"{key:.80}: this is nested more than {MAX_NESTING} deep. Does it contain itself?")
    if isinstance(given, Mapping):
        return {str(name): _plain(each, f"{key}.{name}".lstrip("."), in_place_of) for name, each in given.items()}
    if isinstance(given, os.PathLike):
        return os.fspath(given)
    if isinstance(given, list | tuple | range):
        return [_plain(each, f"{key}[{index}]", in_place_of) for index, each in enumerate(given)]
    if isinstance(given, _PLAIN) and not isinstance(given, np.generic):
        return given
    if _FILES.search(key) and not isinstance(given, str):
        return in_place_of(given, key)
    if not hasattr(given, "__array__"):
        raise GridstakeError(f"{key}: a study cannot hold a {type(given).__name__}. Give a number, text, list or dict.")
    values = np.asarray(given)
    if values.dtype.kind == "M":  # Finer times would come out as numbers.
        values = values.astype("datetime64[us]")
    return _plain(values.tolist(), key, in_place_of)


def _as_parquet(table: Any, key: str) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    pandas = sys.modules.get("pandas")
    try:
        if pandas and isinstance(table, pandas.Series | pandas.DataFrame):
            rows = _from_pandas(table)
        elif isinstance(table, pl.DataFrame | pl.LazyFrame):
            rows = table.lazy().collect().to_arrow()
        elif hasattr(table, "__arrow_c_stream__") and not isinstance(table, pl.Series | pa.ChunkedArray):
            rows = pa.table(table)
        else:
            raise GridstakeError(
                f"{key}: give a path, a pandas Series with a time index, or a polars, pandas or Arrow table; found a "
                f"{type(table).__name__}."
            )
        if not (rows.num_rows and rows.num_columns):
            raise GridstakeError(f"{key}: this table is empty. Give one with rows.")
        if twice := [name for name in dict.fromkeys(rows.column_names) if rows.column_names.count(name) > 1]:
            raise GridstakeError(f"{key}: two columns are named '{twice[0]}'. Rename or remove one.")
        pq.write_table(rows, content := io.BytesIO())
    except (pa.ArrowException, pl.exceptions.PolarsError) as error:
        reason = str(error).partition("\n")[0]
        raise GridstakeError(f"{key}: this table cannot be read ({reason}). Keep its times and numbers.") from error
    return content.getvalue()


def _from_pandas(table: Any) -> Any:
    """An Arrow table, with the index as its first columns unless that merely numbers the rows."""
    import pandas as pd
    import pyarrow as pa

    frame = table.to_frame("value" if table.name is None else table.name) if isinstance(table, pd.Series) else table
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    index = [(name, level) for number, level in enumerate(levels) if (name := _level_name(level, number)) is not None]
    names, arrays = [], []
    for name, column in (*index, *frame.items()):
        values = pd.Series(column.array)
        if isinstance(values.dtype, pd.PeriodDtype):
            values = values.dt.to_timestamp()
        # A column of mixed kinds is read as a file's text would be.
        arrays.append(pa.array(values.astype("string") if values.dtype == object else values, from_pandas=True))
        names.append(" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name))
    return pa.table(arrays, names=names)


def _level_name(level: Any, number: int) -> object:
    if level.name is not None or level.inferred_type == "integer":
        return level.name
    return "time" if level.inferred_type in ("datetime64", "datetime", "period") else f"index {number}"
