"""From local clocks to UTC, across the changes for summer time."""

from datetime import timedelta
from typing import Literal

import polars as pl

from gridstake._series.text.sheet import Sheet


def to_utc(
    sheet: Sheet, rows: pl.DataFrame, zone: str, clock_change: str | None, closes: timedelta | None = None
) -> pl.Series:
    """UTC for the `time` and `offset` of rows in file order. Null where `clock_change` drops a row.

    `closes` is the step, where times end their intervals.
    """
    if zone == "UTC" and rows["offset"].null_count() == rows.height:
        return rows["time"]
    passes = _best_passes(rows, zone, closes)
    if clock_change in ("first", "second"):
        return passes[clock_change].alias("time")
    if clock_change is None and (unclear := _unclear(passes)).height:
        row = unclear.row(0, named=True)
        raise sheet.error(
            row["line"],
            f"{row['time']:%Y-%m-%d %H:%M} {'happened twice' if row['first'] else 'never happened'} in {zone}, "
            "as the clocks changed. Check `timezone`; if it is right, set `clock_change` to first, second or drop.",
        )
    return passes.select(time=pl.when("clear").then("first")).to_series()


def is_clear(rows: pl.DataFrame, zone: str, closes: timedelta | None) -> bool:
    """Whether every row with a value has one place on the clock of `zone`."""
    return _unclear(_best_passes(rows, zone, closes)).is_empty()


def clock_name(clock: str | int) -> str:
    """A zone's name; or, for minutes ahead of UTC, such as UTC-5 or UTC+9:30."""
    if isinstance(clock, str):
        return clock
    hours, minutes = divmod(abs(clock), 60)
    return "UTC" + f"{'-' if clock < 0 else '+'}{hours}" * bool(clock) + f":{minutes:02}" * bool(minutes)


def _unclear(passes: pl.DataFrame) -> pl.DataFrame:
    """Some publishers keep an empty row for the hour that never happened, which does no harm."""
    return passes.filter(~pl.col("clear"), pl.col("value").is_not_null() if "value" in passes.columns else True)


def _best_passes(rows: pl.DataFrame, zone: str, closes: timedelta | None) -> pl.DataFrame:
    passes = _passes(rows, zone, timedelta(0))
    if closes and not passes["clear"].all():
        # Markets label an hour by its start plus one, whatever the clocks do in it: 02:00 twice, and not 01:00.
        passes = max(passes, _passes(rows, zone, closes), key=lambda found: found["clear"].sum())
    return passes


def utc_of(time: pl.Expr, zone: str, ambiguous: Literal["earliest", "latest"] = "earliest") -> pl.Expr:
    placed = time.dt.replace_time_zone(zone, ambiguous=ambiguous, non_existent="null")
    return placed.dt.convert_time_zone("UTC").dt.replace_time_zone(None)


def _passes(rows: pl.DataFrame, zone: str, lead: timedelta) -> pl.DataFrame:
    """The `first` and `second` instants that each time may be, by the clock of `lead` earlier."""
    time, first, second = pl.col("time"), pl.col("first"), pl.col("second")
    stated = time - pl.duration(minutes=pl.col("offset"))
    rows = rows.with_columns(
        first=pl.coalesce(stated, utc_of(time - lead, zone, "earliest") + lead),
        second=pl.coalesce(stated, utc_of(time - lead, zone, "latest") + lead),
    )
    repeats = first != second
    if rows.select(repeats.any()).item():
        # A day in time order, either way up, that has both passes of the hour leaves no doubt which is which.
        forward = 2 * (rows["time"].diff() < timedelta(0)).sum() < rows.height
        twice = repeats & (pl.len().over("time") == 2)
        rows = rows.with_columns(
            twice=twice, pick=pl.when(time.is_first_distinct() == forward).then(first).otherwise(second)
        )
        steps = pl.col("pick").filter(pl.col("twice") | ~repeats).diff().cast(pl.Int64) * (1 if forward else -1)
        settled = pl.col("twice") & (steps >= 0).all().over(time.dt.date())
        rows = rows.with_columns(
            pl.when(settled).then("pick").otherwise(name).alias(name) for name in ("first", "second")
        )
    return rows.with_columns(clear=(first == second).fill_null(False))
