"""The cells of a table, as the page shows them."""

import math
import re
from datetime import datetime

import polars as pl

_NONE = "\N{EN DASH}"
_YEARS = 1800, 2200
_SUM = re.compile(r"[-+]?[^\w\s]?[\d.,]+[m%]?( ?[(\w%].{0,30})?|\W*")
_NOISE, _SMALL = 1e-6, 1e-2
"""Shares of a column's largest number."""


def cells(column: pl.Series) -> list[str]:
    if not column.dtype.is_numeric():
        return list(map(_word, column))
    numbers = column.cast(pl.Float64).fill_nan(None)
    sizes = numbers.abs().filter(numbers.is_finite() & (numbers != 0)).sort()
    largest = sizes[-1] if sizes.len() else 1.0
    places = 0 if column.dtype.is_integer() else _places(sizes.filter(sizes >= _SMALL * largest))
    commas = "" if are_years(column) else ","

    def cell(value: float | None) -> str:
        if value is None:
            return _NONE
        shown = f"{value:z{commas}.{places}f}"
        # A column of several units would lose its small numbers to its large ones' rounding.
        dwarfed = _NOISE * largest < abs(value) < min(100, _SMALL * largest) and round(value, places) != value
        return f"{value:.3g}" if dwarfed or largest < 1e-4 else shown

    return list(map(cell, numbers))


def are_years(column: pl.Series) -> bool:
    return column.dtype.is_integer() and column.is_between(*_YEARS).all()


def holds_words(column: pl.Series) -> bool:
    """Words are set to the left, and numbers and sums of money to the right."""
    return not column.dtype.is_numeric() and 2 * sum(not _SUM.fullmatch(cell) for cell in cells(column)) >= column.len()


def _places(sizes: pl.Series) -> int:
    """Enough for four figures of the largest and two of the smallest, but none that are 0 all the way down."""
    if sizes.is_empty():
        return 0
    high, low = (math.floor(math.log10(size)) for size in (sizes[-1], sizes[0]))
    most = max(0, 3 - high, 1 - low)
    exact = (places for places in range(most) if ((sizes.round(places) - sizes).abs() < 0.5 * 10**-most).all())
    return next(exact, most)


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return _NONE if value is None else str(value)
