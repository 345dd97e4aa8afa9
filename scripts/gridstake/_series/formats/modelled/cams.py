"""The CAMS Radiation Service, from the header of its files. A row is an interval, and its values are Wh/m² over it."""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import Sky
from gridstake._series.text.preamble import preamble_number
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("observation_period", "toa", "clear_sky_ghi")
_COLUMNS = {"solar": "ghi", "dhi": "dhi", "dni": "bni"}
_CREDIT = "Contains modified Copernicus Atmosphere Monitoring Service information."


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 200) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    if (solar_time := sheet.search(r"time reference.*true solar time")) is not None:
        raise sheet.error(solar_time + 1, "these stamps are in true solar time. Ask the service for universal time.")
    columns = {quantity: [i] for quantity, name in _COLUMNS.items() if (i := sheet.find(name)) is not None}
    for column in sheet.matching("ghi|bhi|dhi|bni"):
        sheet.describe(column, "(Wh/m2)")
    latitude, longitude = (preamble_number(sheet, rf"{axis} \([^)]*\)") for axis in ("latitude", "longitude"))
    sky = Sky("ghi", latitude, longitude)
    times = [sheet.require("observation_period")]
    return read_stated(
        sheet, ledger, Stated("CAMS", times, 0, stamps="start", columns=columns, sky=sky, modelled=True, credit=_CREDIT)
    )
