"""Campbell Scientific's TOA5, from the CR1000X manual.

Its four header rows give the logger, names, units and statistics. A stamp ends its interval, on the logger's own clock.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet


def recognises(sheet: Sheet) -> bool:
    return sheet.search(r'^"?toa5\b', 5) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    names, units, statistics = sheet.filled_lines(sheet.search(r'^"?toa5\b') or 0, 4)[1:]
    sheet.use_header(names)
    for column, parts in enumerate(zip(sheet.cells(units), sheet.cells(statistics), strict=False)):
        sheet.describe(column, " ".join(parts))
    sheet.body = statistics + 1
    return read_stated(sheet, ledger, Stated("Campbell TOA5", stamps="end", missing=[-7999, 7999, -9999, -6999, 6999]))
