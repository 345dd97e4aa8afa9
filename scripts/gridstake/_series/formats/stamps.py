"""From a table's stamps to UTC, by what its format, its headings, its preamble and the study say."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from gridstake._core.errors import warn
from gridstake._series.formats.stated import Stated
from gridstake._series.ledger import HOUR, Ledger
from gridstake._series.text.clock import PERIOD, heading_clock, joined_time
from gridstake._series.text.numbers import numbers
from gridstake._series.text.preamble import preamble_clock, preamble_stamps
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.times import parse_times, settlement_starts
from gridstake._series.text.zones import clock_name, is_clear, to_utc, utc_of

TYPICAL_YEAR = 2019


class Timed(NamedTuple):
    rows: pl.DataFrame
    """Each row's `line`, `value`, and `time` in UTC."""
    clock: str
    stamps: str
    typical: bool = False


def timed(sheet: Sheet, ledger: Ledger, stated: Stated, times: list[int], cells: pl.DataFrame, parts: int) -> Timed:
    """`cells` has each row's `line`, its `value` as a number, and the first `parts` of TIME_PARTS."""
    source = ledger.source
    if not times:
        return _counted(sheet, ledger, stated, cells)
    if len(times) == 2 and times[1] in sheet.matching(PERIOD):
        return _by_period(sheet, ledger, stated, cells)

    by_heading = "end" if set(times) & set(sheet.matching("end|ending|ended|he")) else None
    stamps = source.stamps or stated.stamps or by_heading or preamble_stamps(sheet)
    clock, doubt = _clock(sheet, ledger, stated, times)
    if stated.year:
        year = pl.lit(str(source.typical_year or stated.year))
        cells, parts = cells.with_columns(time=year, t1="time", t2="t1", t3="t2"), 4
    texts = cells.select("line", time=joined_time(cells, parts))
    if parts == 2 and isinstance(clock, str) and stamps == "end":
        texts = _with_counted_hours(sheet, ledger, cells, texts, clock)
    if stamps is None and (late := texts.filter(pl.col("time").str.contains(r"\d[ T]24(:00|$)"))).height:
        raise sheet.error(late["line"][0], "the day runs to hour 24, so times may end their intervals. Set `stamps`.")
    if (long := texts.filter(pl.col("time").str.contains(r"\d[ T]25(:00|$)"))).height:
        raise sheet.error(
            long["line"][0], "this day has 25 hours, so the clock is a local one. Set `timezone`, and `stamps: end`."
        )

    rows = _whole_minutes(parse_times(sheet, texts, source.date_order).with_columns(cells["line"], cells["value"]))
    rows, typical = _as_one_year(rows, ledger, ends=stamps == "end", known=bool(stated.year))
    unzoned, closes = rows["offset"].null_count(), usual_step(rows) if stamps == "end" else None
    if isinstance(clock, tuple):
        # A name such as CET is used both for the winter clock all year, and for the clock on the wall.
        offset, zone = clock
        changes = is_clear(rows, zone, closes) and _spans_a_change(rows, zone)
        clock = zone if changes else offset
        doubt = None if changes else f"the times were read as {clock_name(offset)} all year, with no summer time"
    if isinstance(clock, int):
        rows = rows.with_columns(pl.col("offset").fill_null(clock))
    if doubt and unzoned:
        _refuse_repeated_local_hour(sheet, rows)
        warn(f"{ledger.label}: {doubt}. Set `timezone` to confirm or correct that.")
    rows = rows.with_columns(
        to_utc(sheet, rows, clock if isinstance(clock, str) else "UTC", source.clock_change, closes)
    )
    return Timed(rows, clock_name(clock) if unzoned else "as each stamp says", stamps or "start", typical)


def _clock(
    sheet: Sheet, ledger: Ledger, stated: Stated, times: list[int]
) -> tuple[str | int | tuple[int, str], str | None]:
    """The clock of stamps that give no offset, and what to say if it is in doubt.

    A published format and a heading are surer than the study. A logger's preamble is not: its clock may be set wrongly.
    """
    given = ledger.source.timezone
    if stated.standard_time:
        if given:
            return min(_offset(given, month) for month in (1, 7)), None
        guess = stated.clock or 0
        return (
            guess,
            f"the file is in local standard time, which was taken from its longitude to be {clock_name(guess)}",
        )
    sure = heading_clock(sheet, times, loosely=given is None) if stated.clock is None else stated.clock
    noted = preamble_clock(sheet) if sure is None else sure
    if given and noted is not None and not isinstance(noted, tuple) and not _same_clock(given, noted):
        used = f"`timezone` was used, though the file says {clock_name(noted)}"
        warn(
            f"{ledger.label}: "
            f"{used if sure is None else f'the file is in {clock_name(noted)}, so no use is made of `timezone`'}."
        )
    found = next((clock for clock in (sure, given, noted) if clock is not None), None)
    return ("UTC", "the times give no zone and were read as UTC") if found is None else (found, None)


def _offset(zone: str | int, month: int) -> int:
    if isinstance(zone, int):
        return zone
    return round((datetime(2020, month, 15, tzinfo=ZoneInfo(zone)).utcoffset() or timedelta()) / timedelta(minutes=1))


def _same_clock(one: str, other: str | int) -> bool:
    return all(_offset(one, month) == _offset(other, month) for month in (1, 7))


def _spans_a_change(rows: pl.DataFrame, zone: str) -> bool:
    return rows.select((pl.col("time") - utc_of(pl.col("time"), zone)).drop_nulls().n_unique()).item() > 1


def _whole_minutes(rows: pl.DataFrame) -> pl.DataFrame:
    """Clocks and spreadsheets drift, and 00:59:59 among whole minutes is meant as 01:00."""
    time = pl.col("time")
    near = (time - time.dt.round("1m")).abs() <= timedelta(seconds=2)
    return (
        rows.with_columns(time.dt.round("1m"))
        if rows.select((time.dt.second() == 0).any() & near.all()).item()
        else rows
    )


def _as_one_year(rows: pl.DataFrame, ledger: Ledger, *, ends: bool, known: bool) -> tuple[pl.DataFrame, bool]:
    """A typical year takes each month from a different year. It is put into one, so that it never passes for many."""
    within = pl.col("time") - timedelta(seconds=ends)
    months = rows.select(within.dt.truncate("1mo").unique().sort()).to_series()
    stitched = len(months) == months.dt.month().n_unique() == 12 and months[-1] - months[0] > timedelta(days=366)
    if not (stitched or known):
        return rows, False
    leap_day = rows.select(((within.dt.month() == 2) & (within.dt.day() == 29)).any()).item()
    year = ledger.source.typical_year or TYPICAL_YEAR + leap_day
    _say_typical(ledger, year)
    moved = within.dt.strftime(f"{year}-%m-%d %H:%M:%S").str.to_datetime(
        "%Y-%m-%d %H:%M:%S", strict=False, time_unit="us"
    )
    return rows.with_columns(time=moved + timedelta(seconds=ends)), True


def _say_typical(ledger: Ledger, year: int) -> None:
    warn(
        f"{ledger.label}: this is one typical year, placed in {year} (`typical_year` moves it). It cannot show how "
        "years differ, and its hours are not the same weather as those of any other series."
    )


def _with_counted_hours(
    sheet: Sheet, ledger: Ledger, cells: pl.DataFrame, texts: pl.DataFrame, zone: str
) -> pl.DataFrame:
    """Some markets number the hours of each day, so that a day on which the clocks change ends at 23 or 25."""
    hour = cells["t1"].str.extract(r"^(\d\d?)(?::00|\.0)?$").cast(pl.Int64)
    if hour.null_count() or zone == "UTC":
        return texts
    midnights = cells.with_columns(t1=pl.lit("0"))
    day = parse_times(sheet, midnights.select("line", time=joined_time(midnights, 2)), ledger.source.date_order)
    midnight = utc_of(pl.col("time"), zone)
    length = (utc_of(pl.col("time") + timedelta(days=1), zone) - midnight).dt.total_hours()
    counted = (length != 24) & (pl.col("hour").max().over("time") == length)
    instant = (midnight + pl.duration(hours="hour")).dt.strftime("%Y-%m-%d %H:%M z")
    known = day.with_columns(hour=hour).select(pl.when(counted).then(instant)).to_series()
    return texts.with_columns(time=known.fill_null(texts["time"]))


def _by_period(sheet: Sheet, ledger: Ledger, stated: Stated, cells: pl.DataFrame) -> Timed:
    period = numbers(sheet, cells, "t1")
    rows = parse_times(sheet, cells, ledger.source.date_order).with_columns(
        cells["line"], cells["value"], period=period
    )
    minutes = stated.step_minutes or 30
    if not stated.step_minutes and 24 <= rows.select(pl.max("period")).item() <= 25 and rows["time"].n_unique() > 1:
        minutes = 60
        warn(f"{ledger.label}: no day has more than 25 settlement periods, so each was taken to be an hour.")
    return Timed(rows.with_columns(settlement_starts(sheet, rows, minutes)), "Europe/London", "start")


def _counted(sheet: Sheet, ledger: Ledger, stated: Stated, cells: pl.DataFrame) -> Timed:
    """Steps by line number, so that an empty cell leaves a gap and shifts nothing."""
    source = ledger.source
    if sheet.dated_columns():
        warn(f"{ledger.label}: `start` makes each row an hour. Remove it to use the table's own dates.")
    start = source.start or datetime(source.typical_year or stated.year or TYPICAL_YEAR, 1, 1)
    if not source.start and not stated.year:
        _say_typical(ledger, start.year)
    if not source.start and not source.timezone and stated.clock is None:
        warn(
            f"{ledger.label}: the rows have no times, and were taken to run from {start:%d %B %Y}, 00:00 UTC. Set "
            "`start` to confirm or correct that."
        )
    if start.tzinfo is None and isinstance(stated.clock, int):
        start = start.replace(tzinfo=UTC) - timedelta(minutes=stated.clock)
    start = start if start.tzinfo else start.replace(tzinfo=source.zone())
    steps = pl.duration(minutes=(stated.step_minutes or 60) * (pl.col("line").cast(pl.Int64) - sheet.body - 1))
    rows = cells.select("line", "value", time=pl.lit(start.astimezone(UTC).replace(tzinfo=None)) + steps)
    return Timed(rows, f"rows counted from {start:%Y-%m-%d %H:%M %Z}", "start", not source.start and not stated.year)


def clashes(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows that give another value for a time already seen."""
    distinct = rows.drop_nulls(["time", "value"]).unique(["time", "value"], keep="first", maintain_order=True)
    return distinct.filter(~pl.col("time").is_first_distinct())


def _refuse_repeated_local_hour(sheet: Sheet, rows: pl.DataFrame) -> None:
    time, twice = pl.col("time").dt, clashes(rows)
    autumn_sunday_night = time.month().is_in([4, 9, 10, 11]) & (time.weekday() == 7) & (time.hour() <= 3)
    if twice.height and twice.select(autumn_sunday_night.all()).item():
        raise sheet.error(
            twice["line"][0],
            f"{twice['time'][0]:%Y-%m-%d %H:%M} comes twice, as local time does when the clocks go back. "
            "Set `timezone`, to Europe/London for example.",
        )


def usual_step(rows: pl.DataFrame) -> timedelta | None:
    """The usual time between rows."""
    gaps = rows["time"].drop_nulls().unique().sort().diff().drop_nulls()
    return gaps.mode().sort().item(0) if gaps.len() > 1 else None


def step_hours(rows: pl.DataFrame) -> pl.Series:
    """Each row's step. It is found day by day, as a new meter may bring a new one."""
    time = pl.col("time")
    days = rows.group_by(day=time.dt.date()).agg(step=time.unique().sort().diff().drop_nulls().mode().min())
    steps = rows.select(day=time.dt.date()).join(days, on="day", how="left", maintain_order="left")["step"]
    return (steps.set(steps > HOUR, None).fill_null(usual_step(rows) or HOUR)).dt.total_seconds() / 3600
