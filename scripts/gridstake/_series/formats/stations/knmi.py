"""KNMI's hourly station files (uurgegevens), from the legend at the head of each. HH ends its hour, in UTC."""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet, with_words

_HEADER = with_words("stn", "yyyymmdd", "hh?")
_COLUMNS = {"wind": ("fh", "0.1 m/s"), "solar": ("q", "J/cm2"), "temperature": ("t", "0.1 C")}


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 120) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    sheet.describe(sheet.find("ff"), "(0.1 m/s)")
    columns = {}
    for quantity, (name, unit) in _COLUMNS.items():
        if (column := sheet.find(name)) is not None:
            sheet.describe(column, f"({unit})")
            columns[quantity] = [column]
    stated = Stated(
        "KNMI",
        [sheet.require("yyyymmdd"), sheet.require("hh", "h")],
        0,
        stamps="end",
        keys={"station_column": "stn"},
        columns=columns,
        standard_height_m=10,
    )
    return read_stated(sheet, ledger, stated._replace(credit="Weather data: KNMI."))
