"""NOAA NDBC's standard meteorological files, from its "Measurement Descriptions and Units".

They are in UTC, and do not give the height of the buoy's anemometer. Files from before 2005 have no minutes: each
report is stamped with the next whole hour.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet

_HEADER = r'^[#"]*(yy|yyyy)\W+mm\W+dd\W+hh\W.*\bwspd\b'


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    speed, times = sheet.require("wspd"), range(5 if sheet.names[4].lower() == "mm" else 4)
    sheet.describe(speed, "(m/s)")
    stated = Stated("NOAA NDBC", times, 0, stamps="end" if len(times) == 4 else None, columns={"wind": [speed]})
    return read_stated(sheet, ledger, stated._replace(missing=[99, 999, 9999]))
