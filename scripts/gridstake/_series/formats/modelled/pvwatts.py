"""The hourly results of NREL's PVWatts calculator: a typical year in local standard time, with no year or offset."""

from gridstake._series.formats.stamps import TYPICAL_YEAR
from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.preamble import preamble_number
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("month", "day", "hour", "ac_system_output")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 80) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    west, east = (preamble_number(sheet, label) for label in (r"long \(deg w\)", r"long(?:itude)? \((?:deg e|dd)\)"))
    longitude, kilowatts = -west if west is not None else east, preamble_number(sheet, r"dc system size \(kw\)")
    stated = Stated(
        "PVWatts",
        sheet.clock_parts("month", "day", "hour"),
        60 * round((longitude or 0) / 15),
        standard_time=True,
        stamps="start",
        year=TYPICAL_YEAR,
        columns={"output": sheet.matching("ac_system_output")},
        missing=[-9999],
        rated_mw=kilowatts and kilowatts / 1e3,
        modelled=True,
    )
    return read_stated(sheet, ledger, stated)
