"""TMY3 (Wilcox and Marion, "Users Manual for TMY3 Data Sets", 2008), and SolarAnywhere's files in its image.

The first line gives the site and its fixed offset from UTC. A stamp ends its interval, unless that line says otherwise.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import Sky
from gridstake._series.text.preamble import preamble_stamps
from gridstake._series.text.sheet import Sheet

_HEADER = r"^(?=.*date \(mm/dd/yyyy\)).*time \(hh:mm\)|observation ?time ?\(lst\)"
_SAMPLE = "Date (MM/DD/YYYY),Time (HH:MM)\n01/01/2001,01:00\n"


def recognises(sheet: Sheet) -> bool:
    return bool(sheet.search(_HEADER, 20))


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    from pvlib.iotools import read_tmy3

    header = sheet.use_header_matching(_HEADER)
    place = next((line for line in reversed(range(header)) if sum(map(bool, sheet.cells(line))) > 5), 0)
    _, site = sheet.read_by(read_tmy3, f"{sheet.as_csv(place, 7)}\n{_SAMPLE}", "TMY3")
    stamp = sheet.find("observationtime_lst", "observation_time_lst")
    stated = Stated(
        "SolarAnywhere" if stamp is not None or "data version" in sheet.preamble else "TMY3",
        [sheet.require("date_mm_dd_yyyy"), sheet.require("time_hh_mm")] if stamp is None else [stamp],
        round(60 * site["TZ"]),
        stamps=preamble_stamps(sheet) or "end",
        keys={"date_order": "month_first"},
        missing=[-9900, -999],
        standard_height_m=10,
        sky=Sky("ghi", site["latitude"], site["longitude"]),
    )
    return read_stated(sheet, ledger, stated)
