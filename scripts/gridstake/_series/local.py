"""Hourly series on a local clock, for the games whose tariffs, trade and sun follow one.

Rows here have a `clock`, which is the local start of the hour, and a `value`.
"""

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, warn

_DAYS_A_YEAR = 365.25
_SPARE_DAYS = 7
_NOON = range(10, 15)


def local_clock(zone: str) -> pl.Expr:
    """The hour of `zone` that begins within the UTC hour `time`.

    Readers name an hour by the UTC hour in which it starts, so India's 06:00 arrives as 00:00. This undoes that.
    """
    late_in_the_hour = (pl.col("time") + pl.duration(minutes=59)).dt.replace_time_zone("UTC")
    return late_in_the_hour.dt.convert_time_zone(zone).dt.replace_time_zone(None).dt.truncate("1h")


def clock_zone(stated: str | None, key: str) -> str:
    """The zone to follow. Times with offsets are read without one, yet do not say which clock their place keeps."""
    if stated is None:
        warn(f"{key}: no zone is given, so the hours of the day are those of UTC. Set it to confirm or correct that.")
    return stated or "UTC"


def by_calendar(clock: pl.Series, rows: pl.DataFrame, label: str) -> pl.Series:
    """For each hour of `clock`, the value in `rows` that has the same month, day and hour; or null."""
    date = pl.col("clock").dt.strftime("%m-%d %H")
    dated = rows.group_by(date=date).agg(pl.col("value").mean(), years=pl.col("clock").dt.year().n_unique())
    if (dated["years"] > 1).sum() > 24:
        raise GridstakeError(f"{label}: {span(rows['clock'])}, so dates come twice. Choose one `year`.")
    wanted = pl.DataFrame({"clock": clock}).select(date=date)
    if wanted["date"].str.starts_with("02-29").any() and not dated["date"].str.starts_with("02-29").any():
        warn(f"{label}: has no 29 February, so 28 February is used twice.")
        wanted = wanted.with_columns(pl.col("date").str.replace("02-29", "02-28"))
    return wanted.join(dated, on="date", how="left", maintain_order="left")["value"]


def span(clock: pl.Series) -> str:
    clock = clock.sort()
    return f"runs from {clock[0]:%Y-%m-%d} to {clock[-1]:%Y-%m-%d}"


def doubt_part_years(days: float, label: str) -> None:
    """Both games take the mean day of a record for that of a year."""
    if abs(days - _DAYS_A_YEAR * max(1, round(days / _DAYS_A_YEAR))) > _SPARE_DAYS:
        warn(
            f"{label}: covers {days:,.0f} days, which stand for every year, so the seasons are out of proportion. "
            "Give whole years."
        )


def pv_output(clock: pl.Series, readings: Floats, label: str) -> Floats:
    """A meter's readings without what the inverter draws at night; NaN stays. A peak far from noon is doubted."""
    if (below := readings < 0).any():
        warn(f"{label}: {below.sum():,} negative values, down to {readings[below].min():.3g}, count as no output.")
    output = np.maximum(readings, 0)
    by_hour = np.bincount(clock.dt.hour().to_numpy(), np.nan_to_num(output))
    if by_hour.any() and (peak := by_hour.argmax()) not in _NOON:
        warn(f"{label}: output peaks at {peak}:00 on the study's clock. Check each `timezone`.")
    return output
