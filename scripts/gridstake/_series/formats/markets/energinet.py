"""Energinet's Energi Data Service. Each dataset has a UTC stamp that starts its interval, and prices are per MWh."""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words(r"(hour|time|minutes\d+)_utc", r"(hour|time|minutes\d+)_dk")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    for column in sheet.matching(r"\w*price_?(dkk|eur)"):
        sheet.describe(column, "(per MWh)")
    keys = {} if (area := sheet.find("pricearea", "price_area")) is None else {"station_column": sheet.names[area]}
    stated = Stated("Energinet", sheet.matching(r"(hour|time|minutes\d+)_?utc")[:1], 0, stamps="start", keys=keys)
    return read_stated(sheet, ledger, stated._replace(credit="Source: Energinet (www.energidataservice.dk)."))
