"""A user's own table of one quantity over time: long or wide, in any zone, at any step up to an hour."""

import math
from collections.abc import Callable, Sequence
from datetime import UTC, timedelta
from functools import partial
from typing import NamedTuple

import polars as pl

from gridstake._core.errors import counted, warn
from gridstake._series.ledger import HOUR, Ledger, Reading, because
from gridstake._series.sources import Power, Series
from gridstake._series.text.clock import PERIOD, TIME_PARTS, heading_offset, hours_across, joined_time, time_columns
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet, plain, sheets
from gridstake._series.text.times import parse_times, settlement_starts, to_utc

_SENTINELS = [-999999.0, -99999.0, -9999.99, -9999.9, -9999.0, -999.99, -999.9, -999.0]
_HIGH_SENTINELS = [99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0]
_STATION = ("station", "station_id", "station_name", "src_id", "site", "site_id", "site_name", "location", "id")
_NOT_THE_VALUE = (
    r"dir|direction|gust|max|min|sd|std|stdev|q|qc|quality|flag|index|unnamed|units?|height|factor|temp|temperature"
)


class Scale(NamedTuple):
    """What turns a column's values into the ledger's unit."""

    factor: float
    energy: bool | None = False
    """Each value is a total over its step, and is wanted as a rate per hour. None: nothing says whether it is."""


def read_series(
    source: Series, label: str, clock: str, *, at_least: float = -math.inf, kept: Sequence[Sheet] = ()
) -> Reading:
    """Means of any quantity over the hours of the zone `clock`, in the file's own unit.

    `label` names the source in messages. `kept` are its sheets, where they have been read already.
    """
    ledger = Ledger(source, label, (max(at_least, -1e15), 1e15), clock)
    for sheet in kept or sheets(source):
        read_own(sheet, ledger, "value", partial(_scale, source, sheet))
    return ledger.close()


def _scale(source: Series, sheet: Sheet, column: int) -> Scale:
    if not isinstance(source, Power):
        return Scale(1)
    named = [unit for unit, words in {"kW": "[km]?w", "kWh": "[km]?wh"}.items() if column in sheet.matching(words)]
    unit = source.unit or (named[0] if len(named) == 1 else None)
    return Scale(1, energy=None if unit is None else unit == "kWh")


def read_own(sheet: Sheet, ledger: Ledger, hint: str, scale: Callable[[int], Scale]) -> int:
    """Add a table's rows to `ledger`, and return the column that was read.

    `hint` is a pattern for the words that its heading may have, and `scale` gives a column's unit.
    """
    source = ledger.source
    sheet.find_header()
    times = [] if source.start else time_columns(sheet, source)
    station = _station_column(sheet, ledger)
    across = hours_across(sheet) if len(times) == 1 and not source.column else {}
    column = min(across) if across else _value_column(sheet, source, hint, [*times, station], wide=station is None)
    factor, energy = scale(column)
    if station is not None and plain(sheet.header[station]) == "id" and not source.station:
        station = None  # As often the number of a row as of a station.

    wanted = {"value": column, "station": station} | dict(zip(TIME_PARTS, times, strict=False))
    cells = ledger.select(sheet, wanted | {clock: index for index, clock in across.items()})
    periods = len(times) == 2 and times[1] in sheet.matching(PERIOD)
    ends = source.stamps == "end" if source.stamps else bool(set(times) & set(sheet.matching("end|ending")))
    if source.start:
        rows = _counted_hours(sheet, cells, ledger)
    else:
        cells = ledger.without_notes(sheet, cells)
        if across:
            cells = cells.drop("value").unpivot(list(across.values()), index=["line", "time"], variable_name="t1")
            cells = cells.sort("line", maintain_order=True)
        if periods:
            dates = parse_times(sheet, cells, source.date_order)
            dates = dates.with_columns(cells["line"], period=numbers(sheet, cells, "t1"))
            rows = dates.with_columns(settlement_starts(sheet, dates))
        else:
            stamps = cells.select("line", time=joined_time(cells, 2 if across else len(times)))
            rows = _clock_times(sheet, stamps, ledger, heading_offset(sheet, source, times), ends=ends)

    rows = rows.with_columns(value=_without_sentinels(numbers(sheet, cells, "value"), ledger.label) * factor)
    if station is None:
        _refuse_several_stations(sheet, rows)
    if not source.start and source.timezone is None and rows["offset"].null_count() and not periods:
        _refuse_repeated_local_hour(sheet, rows)
        warn(f"{ledger.label}: the times give no zone and were read as UTC. Set `timezone` to confirm or correct that.")
    stray = _strays(sheet, rows)
    if energy:
        rows = rows.with_columns(pl.col("value") / _step_hours(rows))
    elif energy is None and (_step(rows) or HOUR) < HOUR:
        warn(
            f"{ledger.label}: rows under an hour apart were read as power, and averaged. Set `unit` to kW to confirm "
            "that, or to kWh if each is the energy of its step."
        )
    ledger.add(sheet, rows, stamps=None if periods else "end" if ends else "start", cause=because(not_hourly=stray))
    return column


def _station_column(sheet: Sheet, ledger: Ledger) -> int | None:
    source = ledger.source
    found = sheet.require(source.station_column) if source.station_column else sheet.find(*_STATION)
    if source.station and found is None and source.column and plain(source.station) not in plain(source.column):
        warn(f"{ledger.label}: no column names a station, so no use is made of `station`. Set `station_column`.")
    if source.station and found is not None and source.start:
        raise sheet.error(sheet.body, "`start` needs a column for each station, not rows. Give the rows their times.")
    return found


def _value_column(sheet: Sheet, source: Series, hint: str, taken: list[int | None], *, wide: bool) -> int:
    if source.column:
        return sheet.require(source.column)
    free = [i for i, name in enumerate(sheet.header) if name and i not in taken and i not in sheet.dated_columns()]
    if wide and source.station:
        free = [i for i in free if i in sheet.matching(plain(source.station))]
        if not free:
            raise sheet.error(
                sheet.body, f"no column is for station {source.station}. Set `column`, or `station_column`."
            )
    # A column with no telling word is taken only where none has one: beside `Max demand` it may be anything.
    likely = [i for i in sheet.narrowed(free, hint) if i not in sheet.matching(_NOT_THE_VALUE)]
    if not likely and not sheet.matching(f"({hint}).*(max|min)|(max|min).*({hint})"):
        likely = [i for i in free if i not in sheet.matching(_NOT_THE_VALUE)]
    return sheet.choose(likely, "the one to read", "column")


def _clock_times(sheet: Sheet, stamps: pl.DataFrame, ledger: Ledger, offset: int | None, *, ends: bool) -> pl.DataFrame:
    """Each row's `line`, its `time` in UTC, and the `offset` that the file gave for it, if any."""
    source, time = ledger.source, pl.col("time")
    if source.stamps is None and not ends and (late := stamps.filter(time.str.contains(r"\d[ T]24(:00|$)"))).height:
        raise sheet.error(late["line"][0], "the day runs to hour 24, so times may end their intervals. Set `stamps`.")
    rows = parse_times(sheet, stamps, source.date_order).with_columns(stamps["line"])
    if offset is not None:
        rows = rows.with_columns(pl.col("offset").fill_null(offset))
    # Clocks and spreadsheets drift, and 00:59:59 among whole minutes is meant as 01:00.
    near = (time - time.dt.round("1m")).abs() <= timedelta(seconds=2)
    if rows.select((time.dt.second() == 0).any() & near.all()).item():
        rows = rows.with_columns(time.dt.round("1m"))
    closes = _step(rows) if ends else None
    return rows.with_columns(to_utc(sheet, rows, source.timezone or "UTC", source.clock_change, closes))


def _counted_hours(sheet: Sheet, cells: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    """Hours by line number, so that an empty cell leaves a gap and shifts nothing."""
    source = ledger.source
    assert source.start
    if sheet.dated_columns():
        warn(f"{ledger.label}: `start` makes each row an hour. Remove it to use the table's own dates.")
    start = source.start if source.start.tzinfo else source.start.replace(tzinfo=source.zone())
    hours = pl.duration(hours=pl.col("line").cast(pl.Int64) - sheet.body - 1)
    return cells.select("line", time=pl.lit(start.astimezone(UTC).replace(tzinfo=None)) + hours)


def _without_sentinels(values: pl.Series, label: str) -> pl.Series:
    """9999 means missing in a column of speeds, but is a real demand among others like it."""
    values = values.replace(_SENTINELS, None)
    nines = values.is_in(_HIGH_SENTINELS)
    others = values.filter(~nines)
    for sentinel in values.filter(nines).unique().sort():
        # A 99 is ordinary enough that it must also stand above every other value.
        if not others.is_between(0.9 * sentinel, 1.1 * sentinel if sentinel > 100 else math.inf).any():
            found = counted(int((values == sentinel).sum()), "value")
            warn(f"{label}: {sentinel:g} lies far from the rest, so it is read as missing, in {found}.")
            values = values.replace(sentinel, None)
    return values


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


def _step(rows: pl.DataFrame) -> timedelta | None:
    """The usual time between rows."""
    gaps = rows["time"].drop_nulls().unique().sort().diff().drop_nulls()
    return gaps.mode().sort().item(0) if gaps.len() > 1 else None


def _step_hours(rows: pl.DataFrame) -> pl.Series:
    """Each row's step. It is found day by day, as a new meter may bring a new one."""
    time = pl.col("time")
    days = rows.group_by(day=time.dt.date()).agg(step=time.unique().sort().diff().drop_nulls().mode().min())
    steps = rows.select(day=time.dt.date()).join(days, on="day", how="left", maintain_order="left")["step"]
    return (steps.set(steps > HOUR, None).fill_null(_step(rows) or HOUR)).dt.total_seconds() / 3600


def _strays(sheet: Sheet, rows: pl.DataFrame) -> pl.Expr:
    """Refuse a step over an hour, and mark the strays in an hourly table, such as a daily value at 23:59."""
    step = _step(rows)
    if step and step > HOUR + timedelta(minutes=1):
        raise sheet.error(rows["line"][0], f"the rows are {step} apart. Give a table with a row at least every hour.")
    if step != HOUR:
        return pl.lit(False)
    times = rows["time"].drop_nulls().unique().sort()
    odd = times.filter(times.dt.minute() != times.dt.minute().mode().min())
    # A run of such rows is a spell at another step or minute, and is kept.
    apart = odd.diff() > HOUR
    return pl.col("time").is_in(odd.filter(apart.fill_null(True) & apart.shift(-1).fill_null(True)).implode())
