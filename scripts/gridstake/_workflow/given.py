"""A study as a program gives it: a dict that may hold paths, NumPy numbers, and tables in place of files."""

import io
import os
import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.atomic import write_bytes
from gridstake._core.errors import GridstakeError
from gridstake._core.study_file import MAX_NESTING

_PLAIN = (str, int, float, date, type(None))


def plain(given: Any, folder: Path, key: str = "") -> Any:
    """As a study file would hold it. Each table is saved in `folder`, so that it gets the checks that a file gets."""
    if key.count(".") + key.count("[") > MAX_NESTING:
        raise GridstakeError(f"{key:.80}: this is nested more than {MAX_NESTING} deep. Does it contain itself?")
    is_files = re.search(r"(^|\.)files(\[\d+\])?$", key)
    if is_files and not isinstance(given, str | os.PathLike | list | tuple | None):
        return str(_saved(given, folder, key))
    if isinstance(given, Mapping):
        return {str(name): plain(each, folder, f"{key}.{name}".lstrip(".")) for name, each in given.items()}
    if isinstance(given, os.PathLike):
        return os.fspath(given)
    if isinstance(given, np.generic) or not isinstance(given, _PLAIN):
        items = list(given) if isinstance(given, list | tuple | range) else _from_array(given, key)
        if not isinstance(items, list):
            return items
        return [plain(each, folder, f"{key}[{index}]") for index, each in enumerate(items)]
    return given


def _from_array(given: Any, key: str) -> Any:
    if not hasattr(given, "__array__"):
        raise GridstakeError(f"{key}: a study cannot hold a {type(given).__name__}. Give a number, text, list or dict.")
    return np.asarray(given).tolist()


def _saved(table: Any, folder: Path, key: str) -> Path:
    try:
        rows = _from_pandas(table) if type(table).__module__.startswith("pandas") else table
        if not (isinstance(rows, pl.LazyFrame) or hasattr(rows, "__arrow_c_stream__")) or isinstance(rows, pl.Series):
            raise TypeError(f"found {type(table).__name__}")
        content = io.BytesIO()
        (rows.collect() if isinstance(rows, pl.LazyFrame) else pl.DataFrame(rows)).write_parquet(content)
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise GridstakeError(
            f"{key}: give a path, a pandas Series with a time index, or a polars, pandas or Arrow table ({error})."
        ) from error
    path = folder / (re.sub(r"[^\w.-]+", "_", key) + ".parquet")
    while path.exists():  # Two keys may differ only in what a file's name cannot hold.
        path = path.with_stem(f"{path.stem}_")
    write_bytes(path, content.getvalue())
    return path


def _from_pandas(table: Any) -> pl.DataFrame:
    """An index that holds times, or has a name, becomes a column. Row numbers do not."""
    import pandas as pd

    frame = table.to_frame("value" if table.name is None else table.name) if isinstance(table, pd.Series) else table
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.rename_axis(frame.index.name or "time")
    return pl.from_pandas(frame.reset_index(drop=not any(frame.index.names)).rename(columns=str))
