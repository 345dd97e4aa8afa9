"""How long each row lasts: as its table states, or as the stamps around it show."""

import contextlib
from datetime import timedelta

import polars as pl

from gridstake._core.errors import GridstakeError
from gridstake._series.text.memo import remembered
from gridstake._series.text.sheet import Sheet
from gridstake._series.timing.parts import lone_time
from gridstake._series.timing.times import parse_times

_DAY_MINUTES = 1440
_CLOCK = r"(?<hour>\d\d?):(?<minute>\d\d)(?::\d\d)?(?:\s?(?<half>[ap])m)?"
_END_OF_RANGE = rf"\d:\d\d(?:.*?\s(?:-|\u2013|to)\s|\S*/|[-\u2013])(?:.*?[t\s])??{_CLOCK}"
_SURE_RUN, _SHORTEST_RUN = 12, 3
"""So many rows at one step are a spell at that step; and so many may be, if their values bear that out."""


@remembered
def usual_step(time: pl.Series) -> timedelta | None:
    """The usual time between rows."""
    gaps = time.drop_nulls().unique().sort().diff().drop_nulls()
    return gaps.mode().sort().item(0) if gaps.len() > 1 else None


def stated_minutes(
    sheet: Sheet, cells: pl.DataFrame, local: pl.Series, utc: pl.Series, order: str | None
) -> pl.Series | None:
    """Each row's length, by its `until`, its `duration`, or a `time` such as `09:00 - 09:30`. `local` is its start.

    A column that does not fit the steps between the rows is about something else, and gives None.
    """
    if "duration" in cells.columns:
        count = cells["duration"].str.extract(r"(?i)^(?:pt)?(\d+)(?:\.0)? ?(?:m|min|h|s)?$").cast(pl.Float64)
        count = count.zip_with(~cells["duration"].str.contains("(?i)h$").fill_null(False), count * 60)
        return next((found for scale in (1, 60) if (found := _fitted(count / scale, utc)) is not None), None)
    if (end := _end_of_day(sheet, cells, order)) is None:
        return None
    minutes = (end - _into_day(local) + 60) % _DAY_MINUTES - 60
    # Some tables give an interval's last minute for its end: 00:00 to 00:29.
    return _fitted((minutes + (minutes % 5 == 4)).cast(pl.Float64), utc)


def _into_day(time: pl.Series) -> pl.Series:
    return (time - time.dt.truncate("1d")).dt.total_minutes()


def _end_of_day(sheet: Sheet, cells: pl.DataFrame, order: str | None) -> pl.Series | None:
    """How many minutes into a day each row ends."""
    if "until" not in cells.columns:
        return _clock_minutes(cells["time"], _END_OF_RANGE)
    if (lone := _clock_minutes(lone_time(cells["until"]), rf"^{_CLOCK}")) is not None:
        return lone
    with contextlib.suppress(GridstakeError):
        ends = cells.select("line", time=pl.col("until").fill_null(strategy="forward").fill_null(strategy="backward"))
        return _into_day(parse_times(sheet, ends, order)["time"].dt.round("1s")).set(cells["until"].is_null(), None)
    return None


@remembered
def _clock_minutes(text: pl.Series, pattern: str) -> pl.Series | None:
    if not text.drop_nulls().head(1).str.to_lowercase().str.contains(pattern).any():
        return None
    hour, minute, half = pl.col("hour").cast(pl.Int64), pl.col("minute").cast(pl.Int64), pl.col("half")
    hour = pl.when(half.is_null()).then(hour).when(half == "p").then(hour % 12 + 12).otherwise(hour % 12)
    return text.str.to_lowercase().str.extract_groups(pattern).struct.unnest().select(60 * hour + minute).to_series()


@remembered
def _fitted(minutes: pl.Series, utc: pl.Series) -> pl.Series | None:
    times = utc.drop_nulls().unique().sort().to_frame("time")
    gaps = times.with_columns(
        after=-pl.col("time").diff(-1).dt.total_minutes(), before=pl.col("time").diff().dt.total_minutes()
    )
    rows = pl.DataFrame({"time": utc, "minutes": minutes}).join(gaps, on="time", how="left", maintain_order="left")
    length, after = pl.col("minutes"), pl.col("after")
    if 2 * rows.select(((length == after) | (length == pl.col("before"))).sum()).item() < rows.height:
        return None
    # An end on the far side of a clock change is an hour out.
    crossed = ((length - after).abs() == 60) & (after <= 60) & ((length <= 0) | (length > 60))
    return rows.select(
        pl.when(crossed).then(after).when(length > 0).then(length).otherwise(length + _DAY_MINUTES)
    ).to_series()


def inferred_minutes(rows: pl.DataFrame, *, ends: bool) -> pl.Series:
    """Each row's length, where only stamps show it and `value` is the row's energy. The step may change."""
    step = (usual_step(rows["time"]) or timedelta(hours=1)) / timedelta(minutes=1)
    if _is_even(rows["time"]):
        return pl.repeat(step, rows.height, eager=True)
    time, gap, value = pl.col("time"), pl.col("gap"), pl.col("value").abs()
    times = rows.drop_nulls("time").group_by("time").agg(pl.mean("value")).sort("time")
    times = times.with_columns(gap=time.diff(1 if ends else -1).dt.total_seconds().abs() / 60)
    times = times.with_columns(run=gap.rle_id())
    times = times.with_columns(count=pl.len().over("run"), before=value.shift(), after=value.shift(-1))
    sure = pl.when(pl.col("count") >= _SURE_RUN, gap <= 60).then(gap)
    daily = gap.filter(gap <= 60).mode().min().over(time.dt.date())
    earlier, later = sure.forward_fill(), sure.backward_fill()
    agreed = pl.when(earlier.fill_null(later) == later.fill_null(earlier)).then(earlier.fill_null(later))
    times = times.with_columns(around=pl.coalesce(sure, pl.min_horizontal(agreed, daily), pl.lit(step)))
    # A few rows further apart are gaps, unless each also holds as much more energy as its longer step would.
    around = pl.col("around")
    beside = pl.mean_horizontal(pl.first("before").over("run"), pl.last("after").over("run"))
    fuller = value.median().over("run") > beside * (gap / around).sqrt()
    own = (gap < 0.75 * around) | ((pl.col("count") >= _SHORTEST_RUN) & (gap <= 60) & (gap > around) & fuller)
    lengths = times.select("time", minutes=pl.when(own).then(gap).otherwise(around))
    return rows.select("time").join(lengths, on="time", how="left", maintain_order="left")["minutes"]


@remembered
def _is_even(time: pl.Series) -> bool:
    return time.drop_nulls().unique().sort().diff().drop_nulls().n_unique() <= 1
