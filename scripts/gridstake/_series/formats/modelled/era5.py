"""ERA5's single-level time series as the Copernicus Climate Data Store sends them, from ERA5's data documentation.

Times are UTC. Wind is in two parts, in m/s. Radiation is the energy of the hour before its stamp.
ERA5-Land's is the energy since 00:00, which shows in its values.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import SUNLIGHT, Sky
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("valid_time", "[uv]100?|ssrd")
VARIABLES = ("u10", "u100", "ssrd", "msdwswrf", "avg_sdswrf")
MEAN_FLUXES = "msdwswrf|avg_sdswrf"
CREDIT = "Contains modified Copernicus Climate Change Service information: ERA5 (doi:10.24381/cds.adbb2d47)."


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    first = sheet.fields(sheet.use_header_matching(_HEADER))
    for name in ("u10", "v10", "u100", "v100"):
        sheet.describe(sheet.find(name), f"(m/s) at {name[1:]} m")
    sheet.describe(sheet.find("ssrd"), "(J/m2)")
    sheet.describe(sheet.find("t2m"), "(K)")
    latitude, longitude = (sheet.number(first, name) if name in first else None for name in ("latitude", "longitude"))
    stamps = "end" if ledger.quantity.name in SUNLIGHT else "instant"
    stated = Stated(
        "ERA5", [sheet.require("valid_time")], 0, stamps=stamps, sky=Sky("ghi", latitude, longitude), modelled=True
    )
    return read_stated(sheet, ledger, stated._replace(credit=CREDIT))
