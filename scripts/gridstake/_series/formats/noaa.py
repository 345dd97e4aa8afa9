"""NOAA's Integrated Surface Database: ISD-Lite and the global-hourly CSV. Both give tenths of m/s in UTC.

As in MIDAS, which holds many of the same reports, a report belongs to the hour that it closes.
"""

import polars as pl

from gridstake._series.ledger import Ledger, because
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.times import parse_times

_LITE_FIELDS = 12
_SUSPECT_CODES = ["2", "3", "6", "7"]


def is_isd_lite(sheet: Sheet) -> bool:
    row = next(sheet.opening_rows(), [])
    return len(row) == _LITE_FIELDS and len(row[0]) == 4 and all(cell.lstrip("-").isdigit() for cell in row)


def read_isd_lite(sheet: Sheet, ledger: Ledger, knots: float) -> None:
    sheet.use_no_header(_LITE_FIELDS)
    ledger.warn_unused("NOAA ISD-Lite", "station", zone="UTC")
    cells = ledger.select(sheet, {"year": 0, "month": 1, "day": 2, "hour": 3, "value": 8})
    cells = cells.with_columns(time=pl.format("{}-{}-{} {}:00:00", "year", "month", "day", "hour"))
    tenths = numbers(sheet, cells, "value").replace(-9999, None)
    rows = parse_times(sheet, cells, None).with_columns(cells["line"], value=tenths / 10 * knots)
    ledger.add(sheet, rows, stamps="end")


def global_hourly_header(sheet: Sheet) -> int | None:
    return sheet.search(r"date\b.*\bwnd\b|wnd\b.*\bdate\b")


def read_global_hourly(sheet: Sheet, header: int, ledger: Ledger, knots: float) -> None:
    sheet.use_header(header)
    ledger.warn_unused("NOAA global-hourly", zone="UTC")
    columns = {"station": sheet.find("station"), "time": sheet.require("date"), "value": sheet.require("wnd")}
    cells = ledger.without_notes(sheet, ledger.select(sheet, columns))
    # WND is direction, its quality, the kind of report, speed, and its quality.
    fields = pl.col("value").str.extract_groups(r"^\d+,\w,\w,(?<speed>\d+),(?<code>\w)$")
    cells = cells.with_columns(fields.alias("fields")).unnest("fields")
    cells = cells.with_columns(value=pl.coalesce("speed", "value"))
    tenths = numbers(sheet, cells, "value").replace(9999, None)
    rows = parse_times(sheet, cells, ledger.source.date_order)
    rows = rows.with_columns(cells["line"], cells["code"], value=tenths / 10 * knots)
    ledger.add(sheet, rows, stamps="end", cause=because(suspect=pl.col("code").is_in(_SUSPECT_CODES)))
