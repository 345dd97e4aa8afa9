"""NREL's National Solar Radiation Database, and any file in "SAM CSV Format for Solar" (SAM's help).

Two rows of site data come first. Stamps are at the fixed offset under `Time Zone`. With a minute, they are
instants.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import Sky
from gridstake._series.text.sheet import Sheet, with_words

_SITE = r"^(?=.*\blatitude\b)(?=.*\blongitude\b).*(?<!site )(?<!data )\btime zone\b"
_HEADER = with_words("year", "month", "day", "hour")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_SITE, 5) is not None and sheet.search(_HEADER, 12) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    site, times = sheet.fields(sheet.search(_SITE) or 0), sheet.clock_parts("year", "month", "day", "hour")
    # The database's wind is MERRA-2's, near the ground, for the cooling of panels.
    sheet.describe(sheet.find("wind_speed", "wspd"), "(m/s)" + " at 2 m" * (site.get("source") == "NSRDB"))
    stated = Stated(
        "NREL NSRDB",
        times,
        round(60 * sheet.number(site, "time_zone")),
        stamps="instant" if times[4:] else "start",
        missing=[-9999, -999],
        sky=Sky("ghi", sheet.number(site, "latitude"), sheet.number(site, "longitude")),
        modelled=True,
    )
    return read_stated(sheet, ledger, stated)
