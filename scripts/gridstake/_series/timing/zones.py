"""From local clocks to UTC, across the changes for summer time."""

from datetime import timedelta
from typing import Literal

import polars as pl

from gridstake._series.text.memo import remembered
from gridstake._series.text.sheet import Sheet

FIRST, SECOND, LIKELY_SECOND, WINTER = range(4)
"""What a row's `mark` says of its pass through a repeated hour. `WINTER` is the second, and is at home on any day."""


def to_utc(
    sheet: Sheet, rows: pl.DataFrame, zone: str, clock_change: str | None, closes: timedelta | None = None
) -> pl.Series:
    """UTC for the `time`, `offset` and any `mark` of rows in file order. Null where `clock_change` drops a row.

    `closes` is the step, where times end their intervals.
    """
    if zone == "UTC" and rows["offset"].null_count() == rows.height and "mark" not in rows.columns:
        return rows["time"]
    passes = _best_passes(rows, zone, closes)
    if (false := _unclear(passes).filter("misplaced")).height:
        raise sheet.error(
            false["line"][0],
            f"{false['time'][0]:%Y-%m-%d %H:%M} is marked as the second pass of an hour, which the clocks of {zone} "
            "did not repeat. Check `timezone` and `stamps`.",
        )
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
    stamps = rows.select("time", "offset", mark="mark" if "mark" in rows.columns else pl.lit(None, pl.Int8))
    passes = rows.hstack(_passes(stamps, zone, timedelta(0)))
    if closes and not passes["clear"].all():
        # Markets label an hour by its start plus one, whatever the clocks do in it: 02:00 twice, and not 01:00.
        by_start = rows.hstack(_passes(stamps, zone, closes))
        passes = min(passes, by_start, key=lambda found: (_unclear(found).height, -found["clear"].sum()))
    return passes


def utc_of(time: pl.Expr, zone: str, ambiguous: Literal["earliest", "latest"] = "earliest") -> pl.Expr:
    placed = time.dt.replace_time_zone(zone, ambiguous=ambiguous, non_existent="null")
    return placed.dt.convert_time_zone("UTC").dt.replace_time_zone(None)


@remembered
def _passes(rows: pl.DataFrame, zone: str, lead: timedelta) -> pl.DataFrame:
    """The `first` and `second` instants that each time may be, by the clock of `lead` earlier."""
    time, first, second = pl.col("time"), pl.col("first"), pl.col("second")
    stated = time - pl.duration(minutes=pl.col("offset"))
    rows = rows.with_columns(
        first=pl.coalesce(stated, utc_of(time - lead, zone, "earliest") + lead),
        second=pl.coalesce(stated, utc_of(time - lead, zone, "latest") + lead),
    )
    repeats, mark = first != second, pl.col("mark")
    rows = rows.with_columns(
        misplaced=(mark.is_in([SECOND, LIKELY_SECOND]) & ~repeats).fill_null(False) & stated.is_null()
    )
    if rows.select(repeats.any()).item():
        rows = _by_marks(rows, [SECOND, WINTER])
        # A day in time order, either way up, that has both passes of the hour leaves no doubt which is which.
        forward = 2 * (rows["time"].diff() < timedelta(0)).sum() < rows.height
        twice = repeats & (pl.len().over("time") == 2)
        rows = rows.with_columns(
            twice=twice, pick=pl.when(time.is_first_distinct() == forward).then(first).otherwise(second)
        )
        steps = pl.col("pick").filter(pl.col("twice") | ~repeats).diff().cast(pl.Int64) * (1 if forward else -1)
        settled = pl.col("twice") & (steps >= 0).all().over(time.dt.date())
        rows = _by_marks(_settled(rows, settled, pl.col("pick")), [LIKELY_SECOND])
    return rows.select("first", "second", "misplaced", clear=(first == second).fill_null(False) & ~pl.col("misplaced"))


def _by_marks(rows: pl.DataFrame, later: list[int]) -> pl.DataFrame:
    """Settle each time that has a mark on either of its rows. `later` are the marks of a second pass."""
    is_first, is_later = (pl.col("mark").is_in(marks).fill_null(False) for marks in ([FIRST], later))
    is_later |= pl.col("mark").is_null() & is_first.any().over("time")
    known = (is_first | is_later).any().over("time")
    return _settled(rows, known, pl.when(is_later).then("second").otherwise("first"))


def _settled(rows: pl.DataFrame, where: pl.Expr, instant: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(pl.when(where).then(instant).otherwise(name).alias(name) for name in ("first", "second"))
