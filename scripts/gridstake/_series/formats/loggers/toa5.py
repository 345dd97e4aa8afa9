"""Campbell Scientific's TOA5, from the CR1000X manual.

Its four header rows give the logger, names, units and statistics. A stamp ends its interval, on the logger's own clock.
"""

from gridstake._core.errors import warn
from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet

_NAMES = r'^"?timestamp\b.*\n[\W\n]*ts\b'
_LOGGER = r'^"?toa5\b'


def recognises(sheet: Sheet) -> bool:
    """Some programs cut the first row off, and leave the other three."""
    return (
        sheet.search(_LOGGER, 10) is not None
        or sheet.search(_NAMES + r".*\n[\W\n]*(avg|smp|wvc|max|tot)", 15) is not None
    )


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    logger = sheet.search(_LOGGER)
    first = sheet.search(r'^"?timestamp\b') or 0 if logger is None else sheet.filled_lines(logger, 2)[1]
    names, units, statistics = sheet.filled_lines(first, 3)
    sheet.use_header(names)
    for column, parts in enumerate(zip(sheet.cells(units), sheet.cells(statistics), strict=False)):
        sheet.describe(column, " ".join(parts))
    sheet.body = statistics + 1
    if logger is None and ledger.source.stamps is None:
        warn(
            f"{ledger.label}: this looks like a Campbell logger's table, whose stamps end their intervals, but it "
            "does not say so. They were read as starts. Set `stamps` to confirm or correct that."
        )
    marks = [-9999, -7999, -6999, 6999, 7999]
    return read_stated(sheet, ledger, Stated("Campbell TOA5", stamps=None if logger is None else "end", missing=marks))
