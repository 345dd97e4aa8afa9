"""NEM12, from AEMO's "Meter Data File Format Specification", through nemreader. Its days are UTC+10 all year.

A 200 row names a meter's channel, with its unit and step, and each 300 row under it is a day of that channel. Channels
E1, E2 and so on are drawn from the grid, and B1, B2 are sent to it.
"""

import csv
import io
import re
from datetime import timedelta
from typing import NamedTuple

import polars as pl

from gridstake._core.errors import listing, warn
from gridstake._series.ledger import Facts, Ledger, OtherSeriesError
from gridstake._series.quantities import DEMAND, FLOW, OUTPUT, SHARE, VALUE
from gridstake._series.text.layout import split
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.units import MEGAWATTS

_AHEAD_OF_UTC = timedelta(hours=10)
_CHANNEL = r"^\W*200\W+\w{10,11}\W.*\W[km]?(wh?|va?r?h?)\W+(5|10|15|30|60)\b"
_PREFIXES = {DEMAND.name: "E", FLOW.name: "E", VALUE.name: "E", OUTPUT.name: "B"}
_UNITS = {unit.lower(): unit for unit in MEGAWATTS}
_FIELDS_AFTER_READINGS = 5


class _Channel(NamedTuple):
    meter: str
    name: str
    unit: str
    rows: list[tuple[int, list[str]]]
    """Its 200 row and those under it, each with its line."""


def recognises(sheet: Sheet) -> bool:
    return sheet.search(rf"^\W*100\W+nem1[23]\b|{_CHANNEL}", 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    if sheet.search(r"^\W*100\W+nem13", 10) is not None:
        raise sheet.error(1, "this is NEM13, which has a reading every few months. Ask for NEM12 interval data.")
    if ledger.quantity.name not in _PREFIXES:
        raise sheet.error(
            1, f"this is a NEM12 meter file, but {ledger.label} needs {ledger.quantity.noun}. Check `files`."
        )
    if ledger.quantity is SHARE:
        raise sheet.error(1, "a NEM12 file holds energy, and not shares. Set `rated_mw` to the plant's capacity.")
    ledger.warn_unused("NEM12", "stamps", zone="Etc/GMT-10", but="column")
    channels = _chosen(sheet, ledger, _channels(sheet))
    rows = pl.concat(_power(sheet, ledger, channel) for channel in channels)
    names = list(dict.fromkeys(channel.name for channel in channels))
    if len(names) > 1:
        rows = _summed(sheet, rows)
    ledger.add(sheet, rows, ends=False)
    return Facts("NEM12", " and ".join(names), _UNITS[channels[0].unit], timezone="UTC+10", stamps="start")


def _channels(sheet: Sheet) -> list[_Channel]:
    found: list[_Channel] = []
    first = sheet.search(r"^\W*200\W") or 0
    separator, kind, line = max(",;\t|", key=sheet.opening(first + 2).count), "", 1
    for line, text in sheet.whole_lines().filter(pl.col("line") > first).iter_rows():
        row = split(text, separator)
        if row[0] == "200" and len(row) > 8:
            found.append(_Channel(row[1], row[4].upper(), row[7].lower(), [(line, row[:9])]))
        elif row[0] in ("300", "400") and found:
            found[-1].rows.append((line, row))
        elif row[0][:1].isdigit() and row[0] not in ("100", "500", "900"):
            raise sheet.error(line, "this is not a row of NEM12. Download the file again.")
        kind = row[0] if row[0].isdigit() else kind
    if kind != "900":
        raise sheet.error(line, "the file stops before its 900 row, so it is cut short. Download it again.")
    return found


def _chosen(sheet: Sheet, ledger: Ledger, channels: list[_Channel]) -> list[_Channel]:
    source, prefix = ledger.source, _PREFIXES[ledger.quantity.name]
    meters = pl.DataFrame({"station": [c.meter for c in channels], "line": [c.rows[0][0] for c in channels]})
    its = set(ledger.gather(sheet, iter([meters]))["line"]) if channels else set()
    channels = [channel for channel in channels if channel.rows[0][0] in its]
    names = list(dict.fromkeys(channel.name for channel in channels))
    wanted = [name for name in names if (name == source.column.upper() if source.column else name.startswith(prefix))]
    if not wanted:
        meter = f"of station {source.station} " if source.station else ""
        message = f"no channel {meter}is {source.column or ledger.quantity.noun}; it has {listing(names) or 'none'}."
        raise OtherSeriesError(str(sheet.error(1, f"{message} Check `column` and `station`.")))
    if not source.column and len(names) > 1:
        warn(
            f"{ledger.label}: of channels {listing(names)}, {' plus '.join(wanted)} was read. Set `column` to take "
            "one channel."
        )
    return [channel for channel in channels if channel.name in wanted]


def _power(sheet: Sheet, ledger: Ledger, channel: _Channel) -> pl.DataFrame:
    """Each reading's `line`, `time`, `minutes` and `value`. One whose quality is N stands for no data."""
    from nemreader import NEMFile

    first, details = channel.rows[0]
    if channel.unit not in _UNITS:
        raise sheet.error(
            first, f"channel {channel.name} is in {details[7]}, which is not active power. Check `column`."
        )
    if details[8] not in ("1", "5", "10", "15", "30", "60"):
        raise sheet.error(first, f"'{details[8]:.20}' is not a step of NEM12. Download the file again.")
    minutes, text, lines = int(details[8]), io.StringIO(), list[int]()
    for line, row in channel.rows:
        csv.writer(text).writerow(_day(sheet, line, row, 1440 // minutes) if row[0] == "300" else [*row, "", ""])
        lines += [line] * (1440 // minutes) if row[0] == "300" else []
    try:
        parsed = NEMFile(sheet.name).parse_nem_file(["100,NEM12,,,", *text.getvalue().splitlines(), "900"])
    except ValueError as error:
        raise sheet.error(
            first, f"a date or a 400 row of channel {channel.name} is faulty. Download it again."
        ) from error
    readings = parsed.readings[details[1]][details[4]]
    given = getattr(ledger.source, "unit", None)
    if given and given != _UNITS[channel.unit]:
        warn(f"{ledger.label}: the file is in {_UNITS[channel.unit]}, so no use is made of `unit`.")
    unit = _UNITS[channel.unit]
    size = MEGAWATTS[unit] / (MEGAWATTS["kW"] if ledger.quantity.name == VALUE.name else 1)
    rows = pl.DataFrame(
        {
            "line": pl.Series(lines, dtype=pl.UInt32),
            "time": pl.Series([reading.t_start for reading in readings], dtype=pl.Datetime("us")) - _AHEAD_OF_UTC,
            "value": pl.Series(
                [None if str(r.quality_method).startswith("N") else r.read_value for r in readings], dtype=pl.Float64
            ),
        }
    )
    factor = size * (60 / minutes if unit.endswith("h") else 1)
    return rows.with_columns(pl.col("value") * factor, minutes=float(minutes), channel=pl.lit(channel.name))


def _day(sheet: Sheet, line: int, row: list[str], count: int) -> list[str]:
    """A 300 row as nemreader needs it. The library would pass over a short row, or a bad number, without a word."""
    readings, after = row[2 : 2 + count], [*row[2 + count :], *[""] * _FIELDS_AFTER_READINGS]
    if not re.fullmatch(r"[A-Za-z]\d{0,2}", after[0]) or not re.fullmatch(r"\d{8}", row[1]):
        raise sheet.error(line, f"this is not a date with {count} readings, as its 200 row says. Download it again.")
    if not all(re.fullmatch(r"-?\d*\.?\d*", reading) and reading not in ("-", ".") for reading in readings):
        found = numbers(sheet, pl.DataFrame({"line": line, "value": [cell or None for cell in readings]}), "value")
        readings = ["" if value is None else repr(value) for value in found]
    return [*row[:2], *readings, after[0].upper(), *after[1:_FIELDS_AFTER_READINGS]]


def _summed(sheet: Sheet, rows: pl.DataFrame) -> pl.DataFrame:
    """The channels of one meter together. A time for which one of them has no value has none."""
    if (rows.group_by(pl.col("time").dt.truncate("1h")).agg(pl.n_unique("minutes"))["minutes"] > 1).any():
        raise sheet.error(1, "its channels have different steps, and cannot be added up. Set `column` to one of them.")
    once = rows.group_by("time", "channel", maintain_order=True).agg(pl.first("line", "minutes"), pl.mean("value"))
    total = pl.when(pl.col("value").null_count() == 0).then(pl.sum("value"))
    return once.group_by("time", maintain_order=True).agg(pl.first("line", "minutes"), value=total)
