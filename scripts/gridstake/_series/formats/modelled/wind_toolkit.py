"""NREL's WIND Toolkit, from "SAM CSV Format for Wind" in SAM's help.

The first row alternates names and values. Stamps are at the fixed offset after `Data Timezone`, and may be left out.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.preamble import preamble_number
from gridstake._series.text.sheet import Sheet

_SITE = r"site ?id\b.*data timezone"


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_SITE, 5) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    header = sheet.use_header_matching(r"speed at \d")
    hours, line = preamble_number(sheet, "data timezone"), sheet.search(_SITE) or 0
    if hours is None and len(set(sheet.filled_lines(line, 3)) & set(range(header))) == 2:  # Names above values.
        hours = sheet.number(sheet.fields(line), "data_timezone")
    for column in set(sheet.matching("speed")) - set(sheet.matching("m_s")):
        sheet.describe(column, "(m/s)")
    times = [] if sheet.find("year") is None else sheet.clock_parts("year", "month", "day", "hour")
    clock = None if hours is None else round(60 * hours)
    return read_stated(
        sheet, ledger, Stated("NREL WIND Toolkit", times, clock, stamps="instant", whole_year=True, modelled=True)
    )
