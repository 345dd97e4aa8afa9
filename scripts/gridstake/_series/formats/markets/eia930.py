"""The balance files of Form EIA-930, which hold every US balancing authority. The UTC stamp ends its hour."""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("balancing_authority", "utc_time_at_end_of_hour")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    # EIA's adjusted series has its anomalous and missing values replaced.
    demand = sheet.find("demand_mw_adjusted", "demand_mw")
    keys = {"station_column": "balancing_authority", "date_order": "month_first"}
    keys |= {"decimal": "."} if sheet.separator == "," else {}
    stated = Stated("EIA-930", [sheet.require("utc_time_at_end_of_hour")], 0, stamps="end", keys=keys)
    return read_stated(sheet, ledger, stated._replace(columns={} if demand is None else {"demand": [demand]}))
