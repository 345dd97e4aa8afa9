"""From a table's stamps to UTC, by what its format, its headings, its preamble and the study say."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple, cast
from zoneinfo import ZoneInfo

import polars as pl

from gridstake._core.errors import warn
from gridstake._series.formats.stated import Stated
from gridstake._series.ledger import HOUR, Ledger
from gridstake._series.text.memo import remembered
from gridstake._series.text.numbers import numbers
from gridstake._series.text.preamble import preamble_clock, preamble_stamps
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.timing.columns import PERIOD, SETTLEMENT_PERIOD, TimeColumns, ends_by_heading, heading_clock
from gridstake._series.timing.lengths import stated_minutes, usual_step
from gridstake._series.timing.parts import as_clock, joined_time, summer_marks, with_zone, without_marks
from gridstake._series.timing.periods import period_ends, period_minutes, period_numbers
from gridstake._series.timing.times import parse_times, settlement_starts
from gridstake._series.timing.zones import clock_name, is_clear, to_utc, utc_of

TYPICAL_YEAR = 2019
_YEAR_HOURS = 8760
_SET_ZONE = "Set `timezone` to the zone of the place, in the form Region/City."
Clock = str | int | tuple[int, str]
"""A zone; or minutes ahead of UTC; or both, for a name such as CET that is used for either."""


class Timed(NamedTuple):
    rows: pl.DataFrame
    """Each row's `line`, `value`, and `time` in UTC; and its `minutes`, if the table states them."""
    clock: str
    stamps: str
    typical: bool = False


def timed(sheet: Sheet, ledger: Ledger, stated: Stated, columns: TimeColumns, cells: pl.DataFrame) -> Timed:
    """`cells` has each row's `line`, its `value` as a number, and its time as `as_date_and_clock` gives it."""
    source, times = ledger.source, columns.parts
    if not times:
        return _counted(sheet, ledger, stated, cells)
    if len(times) == 2 and times[1] in sheet.matching(SETTLEMENT_PERIOD):
        return _by_period(sheet, ledger, stated, cells)

    clock, doubt = _clock(sheet, ledger, stated, columns)
    cells = without_marks(cells, flags_summer=columns.repeat in sheet.matching(r"\w*dst\w*"))
    rows, stamps = _written(sheet, ledger, stated, columns, cells, clock)
    if "mark" in rows.columns:
        rows = summer_marks(rows)
    rows, typical = _as_one_year(rows, ledger, ends=stamps == "end", known=bool(stated.year))
    local, unzoned = rows["time"], rows["offset"].null_count()
    stamps = stamps or (_ends_by_span(ledger, local) if stated.format == "table" and columns.until is None else None)
    closes = usual_step(local) if stamps == "end" else None
    if isinstance(clock, tuple):
        # A name such as CET is used both for the winter clock all year, and for the clock on the wall.
        offset, zone = clock
        changes = is_clear(rows, zone, closes) and _spans_a_change(rows, zone)
        clock = zone if changes else offset
        doubt = None if changes else f"the times were read as {clock_name(offset)} all year, with no summer time"
    if doubt and unzoned:
        _refuse_local_clock(sheet, rows)
        warn(f"{ledger.label}: {doubt}. Set `timezone` to confirm or correct that.")
    if isinstance(clock, int):
        rows = rows.with_columns(pl.col("offset").fill_null(clock))
    utc = to_utc(sheet, rows, clock if isinstance(clock, str) else "UTC", source.clock_change, closes)
    minutes = stated_minutes(sheet, rows.with_columns(time="text"), local, utc, source.date_order)
    if minutes is not None and stamps == "end" and columns.duration is None:
        warn(f"{ledger.label}: each row gives the start and the end of its interval, so no use is made of `stamps`.")
        stamps = "start"
    rows = rows.select("line", "value", time=utc + timedelta(minutes=stated.shift_minutes))
    rows = rows if minutes is None else rows.with_columns(minutes=minutes)
    return Timed(rows, clock_name(clock) if unzoned else "as each stamp says", stamps or "start", typical)


def _written(
    sheet: Sheet, ledger: Ledger, stated: Stated, columns: TimeColumns, cells: pl.DataFrame, clock: Clock
) -> tuple[pl.DataFrame, str | None]:
    """`cells` with each clock `time`, its `offset` and its `text`; and which end of its interval it names, if known."""
    source, across, last = ledger.source, columns.across, columns.parts[-1]
    by_heading = "end" if (across.ends if across else ends_by_heading(sheet, columns.parts)) else None
    stamps = source.stamps or stated.stamps or by_heading or preamble_stamps(sheet)
    if "t2" in cells.columns and (stated.hour_ends or last in sheet.matching(PERIOD)):
        hour, part = (numbers(sheet, cells, name).cast(pl.Int64) for name in ("t1", "t2"))
        within = as_clock(60 * (hour - 1) + part) if stated.hour_ends else (4 * (hour - 1) + part).cast(pl.String)
        cells = cells.with_columns(t1=within).drop("t2")
    periods = across.numbered if across else "t1" in cells.columns and last in sheet.matching(PERIOD)
    counts = period_numbers(cells["t1"]) if "t1" in cells.columns and "t2" not in cells.columns else None
    if counts is not None:
        lowest, highest = counts.to_numpy().min(), counts.to_numpy().max()
        minutes = period_minutes(highest) if lowest == 1 and counts.n_unique() > 22 else None
        if periods and minutes is None and lowest and not cells["t1"].str.contains(":").any():
            raise sheet.error(
                cells["line"][0], "these periods make no whole day, so their length is unknown. Give each row its time."
            )
        periods = minutes is not None and (periods or minutes < 60)
        if periods or (highest <= 25 and (stamps == "end" or (stamps is None and lowest == 1 and highest >= 24))):
            zone = clock if isinstance(clock, str) else clock[1] if isinstance(clock, tuple) else None
            rows = period_ends(sheet, cells, counts, minutes or 60, None if zone == "UTC" else zone, source.date_order)
            return rows.with_columns(text=pl.lit(None, pl.String)), "end"

    text = joined_time(cells.select(name for name in ("time", "t1", "t2") if name in cells.columns))
    if "zone" in cells.columns and heading_clock(sheet, columns.parts, loosely=False) != 0:
        text = with_zone(text, cells["zone"], may_be_one=source.timezone is None)
    stamps = _with_hour_24(sheet, ledger, cells["line"], text, stamps)
    parsed = parse_times(sheet, pl.DataFrame([cells["line"], text.alias("time")]), source.date_order)
    return cells.with_columns(text=text, time=_whole_minutes(parsed["time"]), offset=parsed["offset"]), stamps


def _with_hour_24(sheet: Sheet, ledger: Ledger, lines: pl.Series, text: pl.Series, stamps: str | None) -> str | None:
    """Days that run to 24:00, and have no 00:00, are stamped at the ends of their intervals."""
    if (long := _first_at(text, "25")) is not None:
        raise sheet.error(lines[long], f"this day has 25 hours, so the clock is a local one. {_SET_ZONE}")
    if stamps == "end" or (late := _first_at(text, "24")) is None:
        return stamps
    if _first_at(text, "0?0") is not None:
        if stamps is None:
            raise sheet.error(lines[late], "some days have a 24:00, and some a 00:00. Set `stamps` to start or end.")
    elif stamps == "start":
        warn(f"{ledger.label}: its days run to 24:00, as if times ended their intervals. Check `stamps`.")
    return stamps or "end"


@remembered
def _first_at(text: pl.Series, hour: str) -> int | None:
    """The first row whose time starts with that whole hour."""
    found = text.str.contains(rf"^[^:]*\d[ T]{hour}(:00|$)").arg_true()
    return found[0] if found.len() else None


def _ends_by_span(ledger: Ledger, time: pl.Series) -> str | None:
    """Whole days that start one step after midnight, and finish at midnight, are stamped at their ends."""
    if not time.count():
        return None
    first, last = cast(datetime, time.min()), cast(datetime, time.max())
    if last.time() != datetime.min.time() or last - first < 23 * HOUR:
        return None
    step = usual_step(time.sort().head(50))
    if step is None or (first - step).time() != datetime.min.time() or step > HOUR:
        return None
    # Hours from 01:00 may also be whole days of a clock that is an hour behind.
    read = "were read as the starts of their hours, but may be their ends" if step == HOUR else "were read as ends"
    warn(
        f"{ledger.label}: the times run from {first:%H:%M} on the first day to midnight on the last, and {read}. Set "
        "`stamps` to confirm or correct that."
    )
    return None if step == HOUR else "end"


def _clock(sheet: Sheet, ledger: Ledger, stated: Stated, columns: TimeColumns) -> tuple[Clock, str | None]:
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
    if columns.across and not given and plain(columns.across.words) in ("sp", "settlement_period"):
        return "Europe/London", None
    sure = heading_clock(sheet, columns.parts, loosely=given is None) if stated.clock is None else stated.clock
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


@remembered
def _whole_minutes(time: pl.Series) -> pl.Series:
    """Clocks and spreadsheets drift, and 00:59:59 among whole minutes is meant as 01:00."""
    near = (time - time.dt.round("1m")).abs() <= timedelta(seconds=2)
    return time.dt.round("1m") if (time.dt.second() == 0).any() and near.all() else time


@remembered
def _is_stitched(time: pl.Series, ends: bool) -> bool:
    months = (time - timedelta(seconds=ends)).dt.truncate("1mo").unique().sort()
    return len(months) == months.dt.month().n_unique() == 12 and months[-1] - months[0] > timedelta(days=366)


def _as_one_year(rows: pl.DataFrame, ledger: Ledger, *, ends: bool, known: bool) -> tuple[pl.DataFrame, bool]:
    """A typical year takes each month from a different year. It is put into one, so that it never passes for many."""
    within = pl.col("time") - timedelta(seconds=ends)
    if not (known or _is_stitched(rows["time"], ends)):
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


def _by_period(sheet: Sheet, ledger: Ledger, stated: Stated, cells: pl.DataFrame) -> Timed:
    period = numbers(sheet, cells, "t1")
    rows = parse_times(sheet, cells, ledger.source.date_order).with_columns(
        cells["line"], cells["value"], period=period
    )
    minutes = stated.step_minutes or 30
    if not stated.step_minutes and 24 <= rows.select(pl.max("period")).item() <= 25 and rows["time"].n_unique() > 1:
        minutes = 60
        warn(f"{ledger.label}: no day has more than 25 settlement periods, so each was taken to be an hour.")
    starts = settlement_starts(sheet, rows, minutes)
    return Timed(rows.select("line", "value", time=starts, minutes=float(minutes)), "Europe/London", "start")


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
    steps = pl.duration(
        minutes=round(60 / _steps_an_hour(sheet, stated, cells)) * (pl.col("line").cast(pl.Int64) - sheet.body - 1)
    )
    rows = cells.select("line", "value", time=pl.lit(start.astimezone(UTC).replace(tzinfo=None)) + steps)
    return Timed(rows, f"rows counted from {start:%Y-%m-%d %H:%M %Z}", "start", not source.start and not stated.year)


def _steps_an_hour(sheet: Sheet, stated: Stated, cells: pl.DataFrame) -> float:
    """A format's own count of its rows is often left at 8760, so a whole year's rows are counted."""
    stated_steps = 60 / (stated.step_minutes or 60)
    if not stated.whole_year or cells.is_empty():
        return stated_steps
    rows = cells["line"][-1] - sheet.body
    if rows <= 1.003 * _YEAR_HOURS * stated_steps:
        return stated_steps
    steps = round(rows / _YEAR_HOURS)
    if 60 % steps or not -0.001 < rows / (steps * _YEAR_HOURS) - 1 < 0.003:
        raise sheet.error(cells["line"][-1], f"{rows:,} rows do not make one year at any step. Download it again.")
    return steps


def clashes(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows that give another value for a time already seen."""
    if not _has_repeats(rows["time"]):
        return rows.clear()
    distinct = rows.drop_nulls(["time", "value"]).unique(["time", "value"], keep="first", maintain_order=True)
    return distinct.filter(~pl.col("time").is_first_distinct())


@remembered
def _has_repeats(time: pl.Series) -> bool:
    return time.n_unique() < time.len()


def _refuse_local_clock(sheet: Sheet, rows: pl.DataFrame) -> None:
    if "mark" in rows.columns and (marked := rows.drop_nulls("mark").filter(pl.col("offset").is_null())).height:
        raise sheet.error(marked["line"][0], f"this time is marked for a clock change, so it is local. {_SET_ZONE}")
    time, twice = pl.col("time").dt, clashes(rows.filter(pl.col("offset").is_null()))
    autumn_sunday_night = time.month().is_in([4, 9, 10, 11]) & (time.weekday() == 7) & (time.hour() <= 4)
    if twice.height and twice.select(autumn_sunday_night.all()).item():
        raise sheet.error(
            twice["line"][0],
            f"{twice['time'][0]:%Y-%m-%d %H:%M} comes twice, as local time does when the clocks go back. {_SET_ZONE}",
        )
