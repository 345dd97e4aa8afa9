"""NOAA's Integrated Surface Database: the full fixed-width files, and the same reports as global-hourly CSV.

From NCEI's "Federal Climate Complex Data Documentation for Integrated Surface Data". Speeds are tenths of m/s, in UTC.
As in MIDAS, which holds many of the same reports, a report belongs to the hour that it closes.
"""

import re

import polars as pl

from gridstake._series.ledger import Facts, Ledger, because
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.units import KNOTS
from gridstake._series.timing.times import parse_times

_FIXED_WIDTH = re.compile(r"\d{4}\w{6}\d{17}\w[-+]\d{5}[-+]\d{6}.{5}[-+]\d{4}")
_CSV_HEADER = r"date\b.*\bwnd\b|wnd\b.*\bdate\b"
_SUSPECT_OR_ERRONEOUS = ["2", "3", "6", "7"]
"""Of the speed's quality codes. The letters mark values that a validator accepted or replaced, which are kept."""
_SUMMARIES = ["SOD", "SOM"]
"""The report types that sum up a day or a month."""


def recognises(sheet: Sheet) -> bool:
    return bool(_FIXED_WIDTH.match(sheet.opening(1))) or sheet.search(_CSV_HEADER, 30) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    fixed = bool(_FIXED_WIDTH.match(sheet.opening(1)))
    name = "NOAA ISD" if fixed else "NOAA global-hourly"
    unit = ledger.only_wind(sheet, name) or "m/s"
    ledger.warn_unused(name, zone="UTC")
    cells = _fixed_width(sheet, ledger) if fixed else _csv(sheet, ledger)
    tenths = numbers(sheet, cells, "value").replace(9999, None)
    # Since May 2013 some calms have the type C and a missing speed (Dunn and others, 2022).
    tenths = tenths.set((tenths.is_null() & (cells["type"] == "C")).fill_null(False), 0)
    rows = parse_times(sheet, cells, ledger.source.date_order)
    rows = rows.with_columns(*cells["line", "code", "type", "report"], value=tenths / 10 * KNOTS[unit])
    cause = because(
        # Type T is a mean over three hours, and Q a squall.
        not_hourly=pl.col("report").str.strip_chars().is_in(_SUMMARIES) | pl.col("type").is_in(["T", "Q"]),
        suspect=pl.col("code").is_in(_SUSPECT_OR_ERRONEOUS),
    )
    ledger.add(sheet, rows, ends=ledger.source.stamps != "start", cause=cause)
    return Facts.of_station(name, "WND", f"0.1 {unit}", ledger.source.stamps)


def _csv(sheet: Sheet, ledger: Ledger) -> pl.DataFrame:
    sheet.use_header(sheet.search(_CSV_HEADER) or 0)
    columns = {"station": sheet.find("station"), "report": sheet.find("report_type")}
    columns |= {"time": sheet.require("date"), "value": sheet.require("wnd")}
    cells = ledger.without_notes(sheet, ledger.select(sheet, columns))
    # WND is direction, its quality, the type of observation, speed, and its quality.
    fields = pl.col("value").str.extract_groups(r"^\d+,\w,(?<type>\w),(?<speed>\d+),(?<code>\w)$")
    return cells.with_columns(fields.alias("fields")).unnest("fields").with_columns(value=pl.coalesce("speed", "value"))


def _fixed_width(sheet: Sheet, ledger: Ledger) -> pl.DataFrame:
    places = {
        "station": (4, 11),
        "time": (15, 12),
        "report": (41, 5),
        "type": (64, 1),
        "value": (65, 4),
        "code": (69, 1),
    }
    lines = sheet.whole_lines()
    if (short := lines.filter(pl.col("text").str.len_chars() < 105)).height:
        raise sheet.error(short["line"][0], "this report is cut short. Download the file again.")
    cells = lines.select("line", **{name: pl.col("text").str.slice(*place) for name, place in places.items()})
    return ledger.gather(sheet, iter([cells]))
