"""NOAA's ISD-Lite, from its "Integrated Surface Data - Lite Format Documentation": tenths of m/s, in UTC.

It has no type code, so a calm that ISD wrote with a missing speed stays missing.
"""

import polars as pl

from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.units import KNOTS
from gridstake._series.timing.times import parse_times

_NAME, _FIELDS = "NOAA ISD-Lite", 12


def recognises(sheet: Sheet) -> bool:
    row = next(sheet.opening_rows(), [])
    return len(row) == _FIELDS and len(row[0]) == 4 and all(cell.lstrip("-").isdigit() for cell in row)


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    unit = ledger.only_wind(sheet, _NAME) or "m/s"
    sheet.use_no_header(_FIELDS)
    ledger.warn_unused(_NAME, "station", zone="UTC")
    cells = ledger.select(sheet, {"year": 0, "month": 1, "day": 2, "hour": 3, "value": 8})
    cells = cells.with_columns(time=pl.format("{}-{}-{} {}:00:00", "year", "month", "day", "hour"))
    tenths = numbers(sheet, cells, "value").replace(-9999, None)
    rows = parse_times(sheet, cells, None).with_columns(cells["line"], value=tenths / 10 * KNOTS[unit])
    ledger.add(sheet, rows, ends=ledger.source.stamps != "start")
    return Facts.of_station(_NAME, "field 9", f"0.1 {unit}", ledger.source.stamps)
