"""The Low Carbon Contracts Company's intermittent market reference price: GB day-ahead, in pounds per MWh.

Its settlement periods are hours, counted from London midnight.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("imrp_date", "settlement_period", "imrp_amount")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    date, period, price = map(sheet.require, ("imrp_date", "settlement_period", "imrp_amount"))
    sheet.describe(price, "price (GBP/MWh)")
    stated = Stated("LCCC reference price", [date, period], step_minutes=60, keys={"date_order": "day_first"})
    return read_stated(sheet, ledger, stated._replace(credit="Source: Low Carbon Contracts Company."))
