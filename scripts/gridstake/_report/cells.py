"""The cells of a table, as the page shows them."""

import math
import re
from datetime import datetime

import polars as pl

_NONE = "\N{EN DASH}"
_YEARS = 1800, 2200
_SUM = re.compile(r"[-+]?[^\w\s]?[\d.,]+[m%]?( ?[(\w%].{0,30})?|\W*")


def cells(column: pl.Series) -> list[str]:
    if column.dtype.is_float():
        column = column.fill_nan(None)
    spec = number_format(column) if column.dtype.is_numeric() else ""
    return [_cell(value, spec) for value in column]


def holds_words(column: pl.Series) -> bool:
    """Words are set to the left, and numbers and sums of money to the right."""
    return not column.dtype.is_numeric() and not all(map(_SUM.fullmatch, cells(column)))


def number_format(column: pl.Series) -> str:
    """One format for a column, in the notation that Python and Vega share.

    It gives the largest number four figures and the small ones two, but no places that are 0 all the way down. Whole
    numbers that could all be years get no commas.
    """
    sizes = column.cast(pl.Float64).abs()
    sizes = sizes.filter(sizes.is_finite() & (sizes > 0)).sort()
    if sizes.is_empty():
        return ".0f"
    largest = sizes[-1]
    if column.dtype.is_integer():
        return ".0f" if sizes.is_between(*_YEARS).all() else ",.0f"
    if largest < 1e-4:
        return ".2g"
    sizes = sizes.filter(sizes > 1e-6 * largest)
    high, low = (math.floor(math.log10(size)) for size in (largest, sizes[len(sizes) // 10]))
    most = max(0, 3 - high, min(1 - low, 4 - high))
    exact = (places for places in range(most) if ((sizes.round(places) - sizes).abs() < 0.5 * 10**-most).all())
    return f",.{next(exact, most)}f"


def _cell(value: object, spec: str) -> str:
    if value is None:
        return _NONE
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return format(value, f"z{spec}") if spec else str(value)
