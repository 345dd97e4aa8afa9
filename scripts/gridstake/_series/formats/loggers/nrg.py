"""Text exports of NRG's SymphoniePRO loggers.

A stamp starts its interval, at the fixed offset that the preamble gives. Each heading has its height and unit.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("timestamp", r"ch\d+")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(r"nrg|symphonie", 40) is not None and sheet.search(_HEADER) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    return read_stated(sheet, ledger, Stated("NRG SymphoniePRO", [sheet.require("timestamp")], stamps="start"))
