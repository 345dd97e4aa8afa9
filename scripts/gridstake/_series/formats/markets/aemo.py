"""AEMO's aggregated price and demand files. A stamp ends its interval, in market time: UTC+10 all year."""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("settlementdate", "totaldemand", "rrp")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    demand, price = sheet.require("totaldemand"), sheet.require("rrp")
    sheet.describe(demand, "(MW)")
    sheet.describe(price, "($/MWh)")
    keys = {} if (region := sheet.find("region", "regionid")) is None else {"station_column": sheet.names[region]}
    stated = Stated("AEMO", [sheet.require("settlementdate")], 600, stamps="end", keys=keys, credit="Source: AEMO.")
    return read_stated(sheet, ledger, stated._replace(columns={"demand": [demand], "price": [price]}))
