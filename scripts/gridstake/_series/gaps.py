"""Rounding, filling short gaps, and counting what was observed, filled and missing."""

from collections.abc import Iterable
from datetime import timedelta

import polars as pl


def _rounded(speed: pl.Expr, resolution: float | None) -> pl.Expr:
    """Halves go up. Adding 1e-9 keeps a half that floating point left slightly short from going down."""
    return speed if resolution is None else ((speed / resolution + 0.5 + 1e-9).floor() * resolution).round(9)


def every_hour(hours: pl.DataFrame) -> pl.DataFrame:
    """Every hour from the first to the last: its `value`, null if missing, and whether it is `filled`."""
    every = pl.datetime_range(hours["time"][0], hours["time"][-1], "1h", eager=True).to_frame("time")
    if every.height == hours.height:
        return hours.select("time", "value", filled=False)
    return every.join(hours, on="time", how="left", maintain_order="left").select("time", "value", filled=False)


def all_hours(times: Iterable[pl.Series]) -> pl.Series:
    """The hours that any of them has, in order."""
    every, *others = times
    for time in others:
        if not time.equals(every):
            every = pl.concat([every, time]).sort().unique(maintain_order=True)
    return every


def fill_gaps(hours: pl.DataFrame, max_gap_hours: int, resolution: float | None = None) -> pl.DataFrame:
    """As `every_hour`, with short gaps interpolated, and values rounded to `resolution` if there is one."""
    value = pl.col("value")
    if hours["time"][-1] - hours["time"][0] == timedelta(hours=hours.height - 1) and not hours["value"].has_nulls():
        return hours.select("time", _rounded(value, resolution), filled=False)
    index = pl.when(value.is_not_null()).then(pl.int_range(pl.len()))
    gap = index.backward_fill() - index.forward_fill() - 1
    return (
        every_hour(hours)
        .with_columns(_rounded(value, resolution), filled=gap.is_between(1, max_gap_hours))
        .with_columns(value=pl.when("filled").then(_rounded(value.interpolate(), resolution)).otherwise(value))
    )


def quality(source: str, rows: pl.DataFrame, hours: pl.DataFrame) -> pl.DataFrame:
    """A source's counts of rows, beside its hours as `every_hour` lists them."""
    counted = hours.group_by(year=pl.col("time").dt.year()).agg(
        hours_observed=(pl.col("value").is_not_null() & ~pl.col("filled")).sum(),
        hours_filled=pl.col("filled").sum(),
        hours_missing=pl.col("value").null_count(),
    )
    joined = rows.cast(pl.Int32).join(counted.cast(pl.Int32), on="year", how="full", coalesce=True)
    return joined.with_columns(pl.exclude("year").fill_null(0), source=pl.lit(source)).sort("year", nulls_last=True)
