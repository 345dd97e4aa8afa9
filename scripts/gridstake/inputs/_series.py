"""A user's own table of one quantity over time: long or wide, in any zone, at any step up to an hour."""

import math
from collections.abc import Callable, Mapping
from datetime import UTC, timedelta

import polars as pl

from gridstake._errors import listing, warn
from gridstake.inputs._numbers import numbers
from gridstake.inputs._observations import HOUR, Ledger, Reading, because
from gridstake.inputs._sheet import Sheet, plain, sheets
from gridstake.inputs._times import parse_times, to_utc
from gridstake.study._sources import Series

_SENTINELS = [-99999.0, -9999.9, -9999.0, -999.99, -999.9, -999.0]
_HIGH_SENTINELS = [99.9, 999.0, 999.9, 9999.0, 9999.9, 99999.0]
_STATION = ("station", "station_id", "station_name", "src_id", "site", "site_id", "site_name", "location", "id")
_TIME = r"time|date|datetime|timestamp|hour|utc|gmt|datum|zeit|period_start|period_end"
_TIME_PARTS = ("time", "t1", "t2", "t3", "t4")
_PARTS = (("year", "yyyy"), ("month", "mm", "mo"), ("day", "dd", "dy"), ("hour", "hh", "hr"))
_NOT_THE_VALUE = r"dir|direction|gust|max|min|sd|std|stdev|q|qc|quality|flag|index|unnamed"


def read_series(source: Series, label: str, *, at_least: float = -math.inf) -> Reading:
    """Hourly means of any quantity, in the file's own unit. `label` names the source in messages."""
    ledger = Ledger(source, label, (max(at_least, -1e15), 1e15))
    for sheet in sheets(source):
        read_own(sheet, ledger, "value", lambda _: 1.0)
    return ledger.close()


def unit_of(sheet: Sheet, column: int, patterns: Mapping[str, str]) -> str:
    """The unit that a column's heading names. `patterns` has each unit's spellings."""
    named = [unit for unit, pattern in patterns.items() if column in sheet.matching(pattern)]
    if len(named) != 1:
        raise sheet.error(
            sheet.body, f"'{sheet.header[column]}' does not say its unit. Set `unit` to one of {listing(patterns)}."
        )
    return named[0]


def read_own(sheet: Sheet, ledger: Ledger, hint: str, scale: Callable[[int], float]) -> int:
    """Add a table's rows to `ledger`, and return the column that was read.

    `hint` is a pattern for the words that its heading may have, and `scale` gives a column's unit.
    """
    source = ledger.source
    sheet.find_header()
    times = [] if source.start else _time_columns(sheet, source)
    station = sheet.require(source.station_column) if source.station_column else sheet.find(*_STATION)
    column = _value_column(sheet, source, hint, [*times, station], wide=station is None)
    factor = scale(column)
    if station is not None and plain(sheet.header[station]) == "id" and not source.station:
        station = None  # As often the number of a row as of a station.

    cells = ledger.select(sheet, {"value": column, "station": station} | dict(zip(_TIME_PARTS, times, strict=False)))
    if source.start:
        rows = _counted_hours(cells, source, sheet.body)
    else:
        cells = ledger.without_notes(cells.with_columns(time=_joined_time(sheet, cells, source, len(times))))
        rows = parse_times(sheet, cells, source.date_order).with_columns(cells["line"])
    values = numbers(sheet, cells, "value")
    sentinels = _SENTINELS + [value for value in _HIGH_SENTINELS if _stands_out(values, value)]
    rows = rows.with_columns(value=values.replace(sentinels, None) * factor)

    zone = source.timezone or ("UTC" if set(times) & set(sheet.matching("utc|gmt|z")) else None)
    if zone is None and rows["offset"].null_count() and not source.start:
        _refuse_repeated_local_hour(sheet, rows)
        warn(f"{ledger.label}: the times give no zone and were read as UTC. Set `timezone` to confirm or correct that.")
    if not source.start:
        rows = rows.with_columns(time=to_utc(sheet, rows, zone or "UTC", source.clock_change))
    if station is None:
        _refuse_several_stations(sheet, rows)
    closing = bool(set(times) & set(sheet.matching("end|ending")))
    off_step = _off_step(sheet, rows)
    ledger.add(sheet, rows, stamps="end" if closing else "start", cause=because(not_hourly=off_step))
    return column


def _time_columns(sheet: Sheet, source: Series) -> list[int]:
    if source.time_column:
        return [sheet.require(name) for name in source.time_column]
    named = sheet.matching(_TIME)
    date, clock = sheet.matching("date|datum"), sheet.matching("time|hour|zeit|uhrzeit")
    if len(date) == len(clock) == 1 and date != clock:
        return date + clock
    parts = [sheet.find(*names) for names in _PARTS]
    if None not in parts:
        return [index for index in (*parts, sheet.find("minute", "min")) if index is not None]
    dated = sheet.dated_columns()
    return [sheet.choose(dated if len(dated) == 1 else named or dated, "the time", "time_column")]


def _value_column(sheet: Sheet, source: Series, hint: str, taken: list[int | None], *, wide: bool) -> int:
    if source.column:
        return sheet.require(source.column)
    free = [i for i, name in enumerate(sheet.header) if name and i not in taken]
    if wide and source.station:
        free = [i for i in free if i in sheet.matching(plain(source.station))]
        if not free:
            raise sheet.error(
                sheet.body, f"no column is for station {source.station}. Set `column`, or `station_column`."
            )
    likely = [i for i in free if i not in sheet.matching(_NOT_THE_VALUE)]
    return sheet.choose([i for i in likely if i in sheet.matching(hint)] or likely, "the one to read", "column")


def _joined_time(sheet: Sheet, cells: pl.DataFrame, source: Series, count: int) -> pl.Expr:
    """One text from one column, from a date and a time, or from year, month, day, hour and minute."""
    if count == 1:
        return pl.col("time")
    if count not in (2, 4, 5):
        raise sheet.error(sheet.body, f"{count} columns cannot make a time. Give `time_column` one, two, four or five.")
    hour = f"t{min(count - 1, 3)}"
    hours = cells[hour].cast(pl.Float64, strict=False)
    if hours.max() == 24 and hours.min() == 1 and source.stamps is None:
        raise sheet.error(sheet.body, "hours run from 1 to 24, so they may name each hour's end. Set `stamps`.")
    # A spreadsheet gives a lone date a midnight, and a lone time a date.
    clock = pl.col(hour).str.replace(r"^\d{4}-\d\d-\d\d[ T]", "").str.replace(r"^(\d\d?)(\d\d)$", "$1:$2")
    if count == 2:
        date = (
            pl.col("time")
            .str.replace(r"[ T]0?0:00(:00)?(\.0+)?$", "")
            .str.replace(r"^(\d{4})(\d\d)(\d\d)$", "$1-$2-$3")
        )
        return pl.format("{} {}", date, clock)
    minute = pl.format(":{}", pl.col("t4").str.zfill(2)) if count > 4 else pl.lit("")
    return pl.format("{}-{}-{} {}{}", "time", "t1", "t2", clock, minute)


def _counted_hours(cells: pl.DataFrame, source: Series, body: int) -> pl.DataFrame:
    """Hours by line number, so that an empty cell leaves a gap and shifts nothing."""
    assert source.start
    start = source.start if source.start.tzinfo else source.start.replace(tzinfo=source.zone())
    hours = pl.duration(hours=pl.col("line").cast(pl.Int64) - body - 1)
    return cells.select("line", time=pl.lit(start.astimezone(UTC).replace(tzinfo=None)) + hours, offset=pl.lit(0))


def _stands_out(values: pl.Series, sentinel: float) -> bool:
    """9999 means missing in a column of speeds, but is a real demand among others like it."""
    near = values.filter(values.is_between(0.9 * sentinel, 1.1 * sentinel))
    return near.len() > 0 and near.is_in(_HIGH_SENTINELS).all()


def _clashes(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows that give another value for a time already seen."""
    distinct = rows.drop_nulls(["time", "value"]).unique(["time", "value"], keep="first", maintain_order=True)
    return distinct.filter(~pl.col("time").is_first_distinct())


def _refuse_repeated_local_hour(sheet: Sheet, rows: pl.DataFrame) -> None:
    time = pl.col("time").dt
    clashes = _clashes(rows)
    autumn_sunday_night = time.month().is_in([4, 9, 10, 11]) & (time.weekday() == 7) & (time.hour() <= 3)
    if clashes.height and clashes.select(autumn_sunday_night.all()).item():
        raise sheet.error(
            clashes["line"][0],
            f"{clashes['time'][0]:%Y-%m-%d %H:%M} comes twice, as local time does when the clocks go back. "
            "Set `timezone`, to Europe/London for example.",
        )


def _refuse_several_stations(sheet: Sheet, rows: pl.DataFrame) -> None:
    if (clashes := _clashes(rows)).height > max(2, rows.height / 5):
        raise sheet.error(
            clashes["line"][0],
            f"{clashes['time'][0]:%Y-%m-%d %H:%M} has several values, as do {clashes.height - 1:,} more rows. "
            "If the table holds several stations, set `station` and `station_column`; or check `time_column`.",
        )


def _off_step(sheet: Sheet, rows: pl.DataFrame) -> pl.Expr:
    """Refuse a step over an hour, and mark the strays in an hourly table, such as a daily value at 23:59."""
    times = rows["time"].drop_nulls().unique().sort()
    if times.len() < 3:
        return pl.lit(False)
    step = times.diff().drop_nulls().mode().sort()[0]
    if step > HOUR + timedelta(minutes=1):
        raise sheet.error(rows["line"][0], f"the rows are {step} apart. Give a table with a row at least every hour.")
    minutes = times.dt.minute()
    usual = minutes.mode().sort()[0]
    hourly = step == HOUR and (minutes == usual).sum() > 0.8 * minutes.len()
    return (pl.col("time").dt.minute() != usual) & hourly
