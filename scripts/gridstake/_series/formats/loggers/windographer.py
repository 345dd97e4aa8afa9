"""Windographer's text export, whose preamble says which end of its step a stamp names."""

import re

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import WIND
from gridstake._series.text.sheet import Sheet


def recognises(sheet: Sheet) -> bool:
    return sheet.search("by windographer", 5) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.find_header()
    # The calm threshold is given in the unit of the speeds.
    threshold = re.search(r"calm threshold\W+[\d.,]+ ?(m/s|mph|km/h|knots)", sheet.preamble)
    if threshold and ledger.quantity is WIND:
        for column in set(sheet.matching("spd|speed")) - set(sheet.matching("m_s|mph|km_h|knots")):
            sheet.describe(column, f"({threshold[1]})")
    return read_stated(sheet, ledger, Stated("Windographer"))
