"""EnergyPlus weather files, from the data dictionary in EnergyPlus's "Auxiliary Programs".

A row is the hour that ends at its hour field, in local standard time. With several rows an hour, the minute
field tells them apart. PVGIS writes UTC whatever its first line says, and a comment times its irradiance.
"""

import re

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import SUNLIGHT, Sky
from gridstake._series.text.sheet import Sheet

_OFFSET = r"irradiance time offset \(h\)[\s\":,;]*(-?\d+(?:[.,]\d+)?)"
_MISSING = {"wind": 999, "temperature": 99.9}
_COLUMNS = {"wind": "wind_speed", "solar": "ghi", "dhi": "dhi", "dni": "dni", "temperature": "temp_air"}


def recognises(sheet: Sheet) -> bool:
    return sheet.search(r'^"?location\W', 20) is not None and sheet.search(r'^"?data periods\W', 40) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    from pvlib.iotools import read_epw

    last = sheet.search(r'^"?data periods\W') or 0
    place, first = sheet.search(r'^"?location\W') or 0, sheet.filled_lines(last, 2)[1]
    sample = f"{sheet.as_csv(place, 10)}\n" + "comment\n" * 6 + f"{',' * 34}\n{sheet.as_csv(first, 35)}\n"
    rows, site = sheet.read_by(read_epw, sample, "EPW")
    sheet.use_no_header(max(len(rows.columns), len(sheet.cells(first))), last + 1, list(rows.columns))
    sheet.describe(sheet.require("wind_speed"), "(m/s)")
    minutes, offset_h = set(sheet.sample(4, 24)), re.search(_OFFSET, sheet.opening(first).lower())
    from_pvgis = offset_h or (site["city"], site["data_type"]) == ("unknown", "ECMWF/ERA")
    several = len(minutes) > 1 and len(set(sheet.sample(3, 24))) <= 12
    instant = offset_h and ledger.quantity.name in SUNLIGHT
    stated = Stated(
        "EPW",
        range(5 if several else 4),
        0 if from_pvgis else round(60 * site["TZ"]),
        stamps="instant" if instant else "start" if several and "60" not in minutes else "end",
        hour_ends=several,
        shift_minutes=60 * float(offset_h[1].replace(",", ".")) if offset_h and instant else 0,
        columns={quantity: [sheet.require(name)] for quantity, name in _COLUMNS.items()},
        missing=[_MISSING.get(ledger.quantity.name, 9999)],
        standard_height_m=10,
        sky=Sky("ghi", site["latitude"], site["longitude"]),
    )
    return read_stated(sheet, ledger, stated)
