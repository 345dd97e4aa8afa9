"""Met Office MIDAS: both MIDAS Open products, the full archive's yearly files, and web extracts.

From the BADC-CSV header of each file, and CEDA's "MIDAS Data User Guide". A stamp closes its hour, in UTC.
"""

import re

import polars as pl

from gridstake._core.errors import warn
from gridstake._series.ledger import CompanionError, Facts, Ledger, because
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.units import KNOTS
from gridstake._series.timing.times import parse_times
from gridstake._series.timing.zones import to_utc

_NAMES = {
    "time": ("ob_end_time", "ob_time"),
    "value": ("mean_wind_speed", "wind_speed"),
    "flag": ("mean_wind_speed_q", "wind_speed_q"),
    "station": ("src_id",),
    "version": ("version_num",),
    "hours": ("ob_hour_count",),
    "unit": ("wind_speed_unit_id",),
    "id": ("id",),
    "id_type": ("id_type",),
    "domain": ("met_domain_name",),
}
_WEATHER_TABLE = {
    "time": 0,
    "id": 1,
    "id_type": 2,
    "domain": 3,
    "version": 4,
    "station": 5,
    "unit": 7,
    "value": 10,
    "flag": 46,
}
_ARCHIVE = {
    24: {"time": 0, "id_type": 1, "id": 2, "hours": 3, "domain": 4, "version": 5, "station": 6, "value": 9, "flag": 14},
    102: _WEATHER_TABLE,
    104: _WEATHER_TABLE,
}
"""The archive's files have no header, so a table is known by its number of columns."""
_CREDIT = "Wind: Met Office MIDAS, under the Open Government Licence v3."
_HEADER = r"ob[ _](end[ _])?time\b.*(wind_speed|src[ _]id)|wind_speed.*ob_(end_)?time\b"


def _is_badc(sheet: Sheet) -> bool:
    return sheet.search(r"conventions\W+g\W+badc-csv", 30) is not None


def _is_companion(sheet: Sheet) -> bool:
    """A file that comes with a download and holds no observations."""
    return _is_badc(sheet) and sheet.search(r"title\W+g\W.*(capability|metadata|station information)") is not None


def _layout(sheet: Sheet) -> dict[str, int | None] | None:
    """Where a MIDAS table keeps each thing, or None if this is not one."""
    if (header := sheet.search(_HEADER)) is not None and not sheet.cells(header)[0].startswith("comments"):
        sheet.use_header(header)
        found = {key: sheet.find(*names) for key, names in _NAMES.items()}
        if found["time"] is not None and found["value"] is not None:
            return found
        sheet.use_no_header(0)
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


def recognises(sheet: Sheet) -> bool:
    return _is_badc(sheet) or _layout(sheet) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    unit = ledger.only_wind(sheet, "MIDAS")
    if _is_companion(sheet):
        raise CompanionError(f"{sheet.name}: describes a MIDAS station, and holds no wind. Give the yearly files.")
    columns = _layout(sheet)
    assert columns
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
            numbers(sheet, cells, "value") * KNOTS[unit or "kn"],
            *(numbers(sheet, cells, name, whole=True) for name in ("flag", "version", "hours", "unit")),
            *cells["id", "id_type", "domain"],
        ]
    )
    if unit is None and rows["unit"].is_between(0, 1).any():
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
    # A later edition supersedes an earlier one, and within an edition version 1 is the quality-controlled row.
    edition = re.search(
        r"(?:dv-|version_number\W+g\W+(?:dataset-version-)?)(\d{6})",
        f"{sheet.preamble}\n{sheet.name.rpartition('/')[2]}",
    )
    rank = (pl.col("version") == 1).fill_null(False)
    ledger.add(
        sheet,
        rows,
        ends=ledger.source.stamps != "start",
        cause=cause,
        rank=rank,
        report=pl.struct(
            pl.col("id").str.strip_chars_start("0"), "id_type", "domain", pl.col("hours").fill_null(1)
        ).hash(),
        edition=int(edition[1]) if edition else None,
    )
    return Facts.of_station("MIDAS", sheet.names[columns["value"] or 0], unit or "kn", ledger.source.stamps, _CREDIT)
