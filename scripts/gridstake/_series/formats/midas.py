"""Met Office MIDAS: both MIDAS Open products, the full archive's yearly files, and web extracts."""

import polars as pl

from gridstake._core.errors import warn
from gridstake._series.ledger import Ledger, because
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.times import parse_times, to_utc

_NAMES = {
    "time": ("ob_end_time", "ob_time"),
    "value": ("mean_wind_speed", "wind_speed"),
    "flag": ("mean_wind_speed_q", "wind_speed_q"),
    "station": ("src_id",),
    "version": ("version_num",),
    "hours": ("ob_hour_count",),
    "unit": ("wind_speed_unit_id",),
}
_WEATHER_TABLE = {"time": 0, "version": 4, "station": 5, "unit": 7, "value": 10, "flag": 46}
_ARCHIVE = {
    24: {"time": 0, "hours": 3, "version": 5, "station": 6, "value": 9, "flag": 14},
    102: _WEATHER_TABLE,
    104: _WEATHER_TABLE,
}
"""The archive's files have no header, so a table is known by its number of columns."""
_HEADER = r"ob[ _](end[ _])?time\b.*(wind_speed|src[ _]id)|wind_speed.*ob_(end_)?time\b"


def _is_badc(sheet: Sheet) -> bool:
    return sheet.search(r"conventions\W+g\W+badc-csv") is not None


def is_companion(sheet: Sheet) -> bool:
    """A file that comes with a download and holds no observations."""
    return _is_badc(sheet) and sheet.search(r"title\W+g\W.*(capability|metadata|station information)") is not None


def midas_layout(sheet: Sheet) -> dict[str, int | None] | None:
    """Where a MIDAS table keeps each thing, or None if this is not one."""
    if (header := sheet.search(_HEADER)) is not None and not sheet.cells(header)[0].startswith("comments"):
        sheet.use_header(header)
        found = {key: sheet.find(*names) for key, names in _NAMES.items()}
        if found["time"] is not None and found["value"] is not None:
            return found
    if _is_badc(sheet):
        raise sheet.error(
            1, "a MIDAS file with no wind in it, or cut short. Use uk-mean-wind-obs or uk-hourly-weather-obs."
        )
    # The archive's rows start with a time and, a cell or two on, a word for the kind of station.
    first = sheet.search(r'^[ "]*\d.*\d:\d\d')
    if first is None or not any(map(str.isalpha, (row := sheet.cells(first))[1:5])):
        return None
    layout = _ARCHIVE.get(len(row)) or (None if row[-1] else _ARCHIVE.get(len(row) - 1))
    headed = any(2 * sum(map(bool, sheet.cells(above))) > len(row) for above in range(first))
    if layout is None or headed:
        return None
    sheet.use_no_header(len(row), first)
    return {key: layout.get(key) for key in _NAMES}


def read_midas(sheet: Sheet, columns: dict[str, int | None], ledger: Ledger, knots: float | None) -> None:
    """Add a table's rows to `ledger`. `knots` is the size of the unit that the study gives, if it gives one."""
    ledger.warn_unused("MIDAS", zone="UTC")
    cells = ledger.select(sheet, {**columns, "first": 0})
    end = cells.tail(20).filter(pl.col("first").str.to_lowercase() == "end data")["line"]
    if _is_badc(sheet) and end.is_empty():
        last = cells["line"][-1] if cells.height else sheet.body
        raise sheet.error(last, "the file stops before its `end data` line, so it is cut short. Download it again.")
    cells = ledger.without_notes(sheet, cells.head(-1) if end.len() and end[-1] == cells["line"][-1] else cells)
    times = parse_times(sheet, cells, ledger.source.date_order).with_columns(cells["line"])
    rows = pl.DataFrame(
        [
            cells["line"],
            to_utc(sheet, times, "UTC", None),
            numbers(sheet, cells, "value") * (knots or 1),
            *(numbers(sheet, cells, name, whole=True) for name in ("flag", "version", "hours", "unit")),
        ]
    )
    if knots is None and rows["unit"].is_between(0, 1).any():
        warn(
            f"{ledger.label}: some rows have a unit code for m/s. MIDAS says that its speeds are knots all the "
            "same, and they were read so. Set `unit` to confirm or correct that."
        )
    cause = because(
        not_hourly=pl.col("hours") != 1,
        no_value=pl.col("value").is_null(),
        # The flag's digits are MESQL, and a status digit S of 1 means suspect.
        suspect=pl.col("flag").abs() // 100 % 10 == 1,
    )
    ledger.add(sheet, rows, stamps="end", cause=cause, rank=(pl.col("version") == 1).fill_null(False))
