"""Enedis's load curves. A stamp ends its interval, on the French clock. The file gives the unit."""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("horodate", "valeur")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 15) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    keys = {"date_order": "day_first", "timezone": "Europe/Paris"}
    if (meter := sheet.find("identifiant_prm")) is not None:
        keys["station_column"] = sheet.names[meter]
    columns = dict.fromkeys(("demand", "flow", "output", "value"), (sheet.require("valeur"),))
    stated = Stated("Enedis", [sheet.require("horodate")], stamps="end", keys=keys, columns=columns)
    return read_stated(sheet, ledger, stated)
