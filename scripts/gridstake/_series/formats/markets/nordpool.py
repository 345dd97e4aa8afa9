"""Nord Pool's yearly files of prices and volumes. Hours are on the Central European clock in every area."""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet

_TITLE = r"elspot[ _]prices|data was last updated"
_HEADER = r"^(\W*|.*\W)hours\b"


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_TITLE, 10) is not None and sheet.search(_HEADER, 15) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    stated = Stated("Nord Pool", None, "Europe/Oslo", stamps="start", keys={"date_order": "day_first"})
    return read_stated(sheet, ledger, stated._replace(credit="Source: Nord Pool."))
