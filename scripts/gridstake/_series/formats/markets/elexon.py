"""Elexon's market index data, from its portal or its API: GB half-hours, with a row for each provider.

A row with no volume has no price.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet

_HEADER = r"^(?=.*settlement.?period)(?=.*data.?provider).*volume"
_CREDIT = "Contains BMRS data (c) Elexon Limited copyright and database right."


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    price, volume, provider = (
        sheet.choose(sheet.matching(word), word, "column") for word in ("price", "volume", "provider")
    )
    if "mwh" not in sheet.header[price].lower():
        sheet.describe(price, "(per MWh)")
    # The other provider has had next to no volume.
    keys = {"station_column": sheet.names[provider], "date_order": "day_first"}
    keys |= {"station": "APXMIDP"} if sheet.search("apxmidp") is not None else {}
    times = [sheet.require("settlement_date", "settlementdate"), sheet.require("settlement_period", "settlementperiod")]
    stated = Stated(
        "Elexon market index", times, step_minutes=30, keys=keys, columns={"price": [price]}, only_where=volume
    )
    return read_stated(sheet, ledger, stated._replace(credit=_CREDIT))
