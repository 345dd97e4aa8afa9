"""Meters that list what was drawn from the grid, and what was sent to it, in rows of one table."""

import itertools

import polars as pl

from gridstake._core.errors import listing, warn
from gridstake._series.ledger import Ledger
from gridstake._series.quantities import DEMAND, OUTPUT
from gridstake._series.text.glossary import in_english
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.timing.parts import TIME_PARTS

_WORDS = {"drawn": {"import", "consumption"}, "sent": {"export", "generation", "production"}}
_WANTED = {DEMAND.name: "drawn", OUTPUT.name: "sent"}


def _direction(cell: str) -> str | None:
    words = set(in_english(plain(cell)).split("_"))
    found = [direction for direction, its in _WORDS.items() if words & its and "reactive" not in words]
    return found[0] if len(found) == 1 else None


def direction_column(sheet: Sheet) -> int | None:
    """The column whose first cells name both directions, as `Import, day rate` and `Export, day rate` do."""
    first = next(sheet.opening_rows(), [])
    for column in (i for i, cell in enumerate(first) if cell[:1].isalpha() and _direction(cell)):
        rows = itertools.islice(sheet.opening_rows(), 400)
        if _WORDS.keys() <= {_direction(cell) for cell in {row[column] for row in rows if row[column:]}}:
            return column
    return None


def one_direction(ledger: Ledger, cells: pl.DataFrame) -> pl.DataFrame:
    """The rows whose `direction` suits the ledger's quantity. With one row for each time, it is a mere label."""
    times = cells.select(name for name in TIME_PARTS if name in cells.columns)
    if ledger.quantity.name not in _WANTED or 2 * times.is_duplicated().sum() < cells.height:
        return cells
    names = cells["direction"].drop_nulls().unique().sort()
    its = [name for name in names if _direction(name) == _WANTED[ledger.quantity.name]]
    warn(
        f"{ledger.label}: the rows of {listing(map(repr, its))} were read, and not those of "
        f"{listing(repr(name) for name in names if name not in its)}. Set `station` to take the rows of one name."
    )
    return ledger.only(cells, cells["direction"].is_in(its).fill_null(False))
