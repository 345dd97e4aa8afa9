"""Renewables.ninja's point downloads, whose preamble gives the units, the plant's capacity and the hub height.

`time` is UTC, and starts its hour.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.preamble import preamble_number
from gridstake._series.text.sheet import Sheet

_HEADER = r"^(?!.*#).*(?<![a-z_])time\b"
_CREDIT = "Output from Renewables.ninja (Pfenninger and Staffell, 2016), under CC BY-NC 4.0: not for commercial use."


def recognises(sheet: Sheet) -> bool:
    return sheet.search(r"renewables\.ninja", 5) is not None and sheet.search(_HEADER, 15) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    kilowatts, height = (preamble_number(sheet, f'"{name}"') for name in ("capacity", "height"))
    sheet.describe(sheet.find("electricity"), "(kW)")
    sheet.describe(sheet.find("wind_speed"), "(m/s)" + (f" at {height:g} m" if height else ""))
    # A turbine's output is no solar series, though it has the same heading.
    usable = kilowatts and not (ledger.quantity.name == "solar" and height)
    rated_mw = kilowatts / 1e3 if kilowatts and usable else None
    return read_stated(
        sheet,
        ledger,
        Stated("Renewables.ninja", [sheet.require("time")], 0, rated_mw=rated_mw, modelled=True, credit=_CREDIT),
    )
