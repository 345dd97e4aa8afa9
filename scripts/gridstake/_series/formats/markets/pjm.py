"""The feeds of PJM's Data Miner. The UTC stamp starts its interval, prices are per MWh, and a row may be withdrawn."""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("datetime_beginning_utc", "datetime_beginning_ept")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    for column in sheet.matching("lmp|price"):
        sheet.describe(column, "($/MWh)")
    keys = {"date_order": "month_first"}
    if (place := sheet.find("pnode_name", "load_area")) is not None and not (ledger.source.station or "").isdigit():
        keys["station_column"] = sheet.names[place]
    elif sheet.find("pnode_id") is not None:
        keys["station_column"] = "pnode_id"
    stated = Stated("PJM", [sheet.require("datetime_beginning_utc")], 0, stamps="start", keys=keys)
    return read_stated(sheet, ledger, stated._replace(only_where=sheet.find("row_is_current"), credit="Source: PJM."))
