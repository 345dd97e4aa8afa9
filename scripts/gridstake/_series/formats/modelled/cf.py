"""NetCDF under the CF conventions, as `text.netcdf` rewrites it. Times are UTC.

A value with no bounds is an instant, unless it is an energy or one of ERA5's mean fluxes. Those are for the step before
their stamp.
"""

from gridstake._series.formats.modelled import era5
from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import SUNLIGHT, Sky
from gridstake._series.text.preamble import preamble_number
from gridstake._series.text.sheet import Sheet


def recognises(sheet: Sheet) -> bool:
    return sheet.search(r"\Anetcdf\b.*\n(time|start,end),.*\nutc,", 3) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header(1)
    for column, (unit, about) in enumerate(zip(sheet.cells(2), sheet.cells(3), strict=True)):
        sheet.describe(column, f"{about} ({unit})" if unit else about)
    sheet.body = 4
    builds_up = ledger.quantity.name in SUNLIGHT and sheet.matching(f"[km]?j_c?m_?2|k?wh_m_?2|{era5.MEAN_FLUXES}")
    stamps = "start" if sheet.names[0] == "start" else "end" if builds_up else "instant"
    sky = Sky("ghi", preamble_number(sheet, "latitude"), preamble_number(sheet, "longitude"))
    stated = Stated("NetCDF", [0], 0, stamps=stamps, sky=sky, modelled=True)
    if any(sheet.find(name) is not None for name in era5.VARIABLES):
        stated = stated._replace(format="ERA5", credit=era5.CREDIT)
    return read_stated(sheet, ledger, stated)
