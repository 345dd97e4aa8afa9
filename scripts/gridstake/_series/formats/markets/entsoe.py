"""Exports of the ENTSO-E Transparency Platform: load and day-ahead prices.

Each stamp is an interval, day first, on the clock that its heading names.
"""

import re

from gridstake._core.errors import warn
from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet

_HEADER = r"^(?=.*\b(mtu|time) \((utc|[cew]et)[^)]*\)).*(bzn\||cta\||\[mw\]|/mwh|total load|area)"


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None and sheet.search(r"\d:\d\d.* - .*\d:\d\d", 30) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    time = sheet.matching("(mtu|time)_(utc|[cew]et)")[0]
    keys: dict[str, object] = {"date_order": "day_first"}
    if first := re.search(r"(?i)(sequence[ _])+1\b", sheet.opening(400)):
        keys |= {"station_column": "sequence", "station": first[0]}
        if not ledger.source.station:
            warn(f"{ledger.label}: of the two auctions, Sequence 1 was read. Set `station` to confirm or change that.")
        elif asked := re.fullmatch(r"(?i)(?:sequence )*(\d)", ledger.source.station):
            ledger.source = ledger.source.model_copy(update={"station": first[0][:-1] + asked[1]})
    elif sheet.find("area") is not None:
        keys["station_column"] = "area"
    # The platform's CET is the clock on the wall, whether or not the heading adds CEST.
    zone = {"cet": "Europe/Brussels", "eet": "Europe/Athens", "wet": "Europe/Lisbon"}.get(
        sheet.names[time].lower().partition("(")[2][:3], "UTC"
    )
    return read_stated(
        sheet,
        ledger,
        Stated("ENTSO-E", [time], zone, stamps="start", keys=keys, credit="Source: ENTSO-E Transparency Platform."),
    )
