"""Days whose hours, half-hours or quarters are numbered from 1."""

from datetime import timedelta

import polars as pl

from gridstake._core.errors import counted, warn
from gridstake._series.text.sheet import Sheet
from gridstake._series.timing.times import parse_times
from gridstake._series.timing.zones import SECOND, utc_of

_DAY_MINUTES = 1440


def period_numbers(clock: pl.Series) -> pl.Series | None:
    """The column as whole numbers, if it holds nothing else and they are too small to be times such as 2330."""
    numbers = clock.str.extract(r"^(\d{1,3})(?::00)?$").cast(pl.Int64)
    return None if numbers.is_empty() or numbers.has_nulls() or (numbers > 300).any() else numbers


def period_minutes(highest: int) -> int | None:
    """The length of a period, from the highest number of any day. That day may be an hour short or long."""
    return next((step for step in (60, 30, 15, 10, 5) if abs(highest * step - _DAY_MINUTES) in (0, 60)), None)


def period_ends(
    sheet: Sheet, cells: pl.DataFrame, numbers: pl.Series, shortest: int, zone: str | None, order: str | None
) -> pl.DataFrame:
    """`cells`, whose `time` is a date, with the `time` and `offset` at which each numbered period ends.

    On a day when the clocks change, some publishers count on to 23 or 25 hours, and others keep to the clock's numbers.
    """
    days = parse_times(sheet, cells, order)
    rows = _with_extra_hour_in_place(cells.with_columns(time=days["time"].dt.truncate("1d"), number=numbers), shortest)
    rows = _with_steps(sheet, rows, shortest)
    day, number, minutes = pl.col("time"), pl.col("number"), pl.col("step")
    usual = _DAY_MINUTES // minutes
    midnight = utc_of(day, zone or "UTC")
    rows = rows.with_columns(
        midnight=midnight,
        count=(utc_of(day + timedelta(days=1), zone or "UTC") - midnight).dt.total_minutes() // minutes,
    )
    # A row of fixed width fills the periods that its day lacks with blanks or zeros.
    count, beyond = pl.col("count").fill_null(usual), number > pl.col("count").fill_null(usual)
    held = pl.col("value").is_not_null() & ~(beyond & (pl.col("value") == 0))
    full = ~(beyond & held).any() & (number.filter(held).n_unique() > count.first() - 60 // minutes.first())
    rows = rows.with_columns(counted=(count != usual) & ((number.max() == count.first()) | full).over("time"))
    rows = rows.with_columns(counted=pl.col("counted") & ((count < usual) | (number.max().over("time") > usual)))
    rows = rows.filter(held | ~(beyond & (pl.col("counted") | (number > usual))))
    if (long := rows.filter(number > usual, beyond | ~pl.col("counted"))).height:
        cure = "Check `timezone` and `date_order`." if zone else "Set `timezone` to the zone of the place."
        raise sheet.error(long["line"][0], f"this day has 25 hours, as when a local clock goes back. {cure}")
    return rows.with_columns(
        time=pl.when("counted").then("midnight").otherwise("time") + pl.duration(minutes=minutes * number),
        offset=pl.when("counted").then(pl.lit(0, pl.Int64)),
    )


def _with_steps(sheet: Sheet, rows: pl.DataFrame, shortest: int) -> pl.DataFrame:
    """Give each row its day's `step`. Markets and meters that move from hours to quarters number both from 1."""
    number, step = pl.col("number"), pl.col("step")
    days = rows.group_by("time").agg(pl.min("line"), last=number.filter(pl.col("value").is_not_null()).max())
    steps = {last: period_minutes(last) for last in days["last"].drop_nulls().unique()}
    days = days.sort("time").with_columns(step=pl.col("last").replace_strict(steps, return_dtype=pl.Int64))
    # A lone day that stops early, after others, may just as well have lost its later readings.
    lone = (step > shortest) & step.ne_missing(step.shift(fill_value=step.first())) & step.ne_missing(step.shift(-1))
    if (short := days.filter(lone)).height:
        warn(
            f"{sheet.place.at(short['line'][0])}: {short['time'][0]:%Y-%m-%d} stops at period {short['last'][0]}, and "
            f"was read as part of a day of {shortest}-minute periods. Remove it if its periods are longer."
        )
    days = days.with_columns(step=pl.when(~lone).then(step).fill_null(shortest))
    if (longer := days.filter(step > shortest)).height:
        warn(
            f"{sheet.name}: periods of {longer['step'][0]} minutes, and not {shortest}, were taken for "
            f"{counted(longer.height, 'day')} from {longer['time'][0]:%Y-%m-%d}, as so few make the whole day."
        )
    rows = rows.join(days.select("time", "step"), on="time", maintain_order="left")
    return rows.filter(pl.col("value").is_not_null() | (step == shortest) | (number * step <= _DAY_MINUTES))


def _with_extra_hour_in_place(rows: pl.DataFrame, minutes: int) -> pl.DataFrame:
    """An hour 25 that stands among the small hours is the second pass of the hour before it."""
    number = pl.col("number")
    extra = (number == 25) & (number.shift() <= 4) & (number.shift(-1) <= 4) & (number.shift() != number.shift(-1))
    if minutes != 60 or not rows.select(extra.any()).item():
        return rows
    return rows.with_columns(
        number=pl.when(extra).then(pl.min_horizontal(number.shift(), number.shift(-1))).otherwise(number),
        mark=pl.when(extra).then(pl.lit(SECOND, pl.Int8)),
    )
