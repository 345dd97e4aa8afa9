"""From the cells that give a row's time to one text, and the mark that tells the two passes of an hour apart."""

import polars as pl

from gridstake._series.text.memo import remembered
from gridstake._series.timing.times import SPREADSHEET_EPOCH_DAYS, ZONE
from gridstake._series.timing.zones import FIRST, LIKELY_SECOND, SECOND, WINTER

TIME_PARTS = ("time", "t1", "t2", "t3", "t4")
"""What the columns that make a time are called, once selected."""
MIDNIGHT = r"(?i)[ T](0?0:00(:00)?(\.0+)?(Z|\+00:?00)?|12:00(:00)? ?am)$"
_MARKS = {
    **dict.fromkeys(("a", "(1)", "summer", "sommerzeit"), FIRST),
    **dict.fromkeys(("b", "(2)", "x", "bis"), SECOND),
    # To some publishers these mean the extra hour, and to others summer time, which is the first pass.
    **dict.fromkeys(("dst", "*", "**"), LIKELY_SECOND),
    **dict.fromkeys(("std", "winter", "winterzeit"), WINTER),
}
MARK = r"[(\[]?(?:dst|std|summer|sommerzeit|winterzeit|winter|bis|[abx]|\*\*?)[)\]]?|\([12]\)"
_MARKED = rf"(?i)(\d)\s?({MARK})(:\d\d|\s*[-\u2013]\s|$)"
_YES = ("y", "yes", "true", "t", "1", "1.0", "x", "ja")


def as_date_and_clock(cells: pl.DataFrame, count: int, *, dates_only: bool = False) -> pl.DataFrame:
    """The first `count` of TIME_PARTS as `time`, and, if they are apart from it, the hour `t1` and its part `t2`."""
    if count == 1 and not dates_only:
        return cells
    # A column of whole numbers with a gap in it is often saved as decimals.
    parts = [pl.col(name).str.replace(r"^(\d+)\.0$", "$1") for name in TIME_PARTS[:count]]
    if count > 3 or (dates_only and count == 3):
        year = parts[0].cast(pl.Int64, strict=False)
        year = pl.when(year < 50).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
        parts = [pl.format("{}-{}-{}", year, *parts[1:3]), *parts[3:]]
    else:
        parts[0] = _lone_date(parts[0])
    joined = cells.with_columns(**dict(zip(TIME_PARTS, parts, strict=False)))
    return joined.drop(TIME_PARTS[len(parts) : count])


def _lone_date(date: pl.Expr) -> pl.Expr:
    serial = pl.from_epoch(date.str.extract(r"^(\d{5})$").cast(pl.Int64) - SPREADSHEET_EPOCH_DAYS, "d")
    written = date.str.replace(MIDNIGHT, "").str.replace(r"^(\d{4})(\d\d)(\d\d)$", "$1-$2-$3")
    return pl.coalesce(serial.cast(pl.String), written)


@remembered
def joined_time(parts: pl.DataFrame) -> pl.Series:
    """One text from what `as_date_and_clock` gives."""
    if "t1" not in parts.columns:
        return parts["time"]
    if "t2" in parts.columns:
        return parts.select(time=pl.format("{} {}:{}", "time", "t1", pl.col("t2").str.zfill(2))).to_series()
    return parts.select(time=pl.format("{} {}", "time", lone_time(parts["t1"]))).to_series()


def lone_time(clock: pl.Series) -> pl.Series:
    """As written; or a whole number as hours or HHMM; or a spreadsheet's fraction of a day; or hours as `00 - 01`."""
    number = clock.str.replace(",", ".").cast(pl.Float64, strict=False)
    highest = number.fill_null(0).to_numpy().max(initial=0)
    if (number % 1 > 0).any() and highest <= 1:
        return as_clock((number * 1440).round().cast(pl.Int64, strict=False))
    digits = clock.str.zfill(4) if highest >= 100 else clock
    digits = digits.str.replace(r"^\d{4}-\d\d-\d\d[ T]", "").str.replace(r"^(\d\d?)(\d\d)$", "$1:$2")
    return digits.str.replace(r"^(\d\d?)\s*[-\u2013]\s*(\d\d?)$", "$1:00 - $2:00")


def as_clock(minutes: pl.Series) -> pl.Series:
    return (minutes // 60).cast(pl.String) + ":" + (minutes % 60).cast(pl.String).str.zfill(2)


def with_zone(times: pl.Series, zones: pl.Series, *, may_be_one: bool) -> pl.Series:
    """Put each row's zone after its time, if all are known. A lone name, such as EST, often means the wall clock."""
    named = zones.drop_nulls().unique().str.to_lowercase()
    usable = named.len() > (not may_be_one) and named.str.contains(f"^(?:{ZONE})$").all()
    if not usable or times.head(1).str.contains(rf"(?i)\d:\d\d[\d:.]* ?(?:{ZONE})$").any():
        return times
    return (times + " " + zones).fill_null(times)


def without_marks(cells: pl.DataFrame, flags_summer: bool) -> pl.DataFrame:
    """Move marks such as `2B` or `02:00 DST`, or the flag `repeat`, to a column `mark`, if there are any."""
    name = "t1" if "t1" in cells.columns else "time"
    if _has_marks(cells[name]):
        written = pl.col(name).str.extract(_MARKED, 2).str.to_lowercase().str.replace_all(r"[(\[]([^\d]+)[)\]]", "$1")
        # With no hour B beside it, an hour A is the extra one.
        marks = _MARKS if cells.select((written == "b").any()).item() else _MARKS | {"a": LIKELY_SECOND}
        mark = written.replace_strict(marks, default=None, return_dtype=pl.Int8)
        return cells.with_columns(pl.col(name).str.replace_all(_MARKED, "$1$3"), mark=mark)
    if "repeat" in cells.columns and (flagged := cells["repeat"].str.to_lowercase().is_in(_YES)).any():
        return cells.with_columns(
            mark=pl.when(flagged).then(pl.lit(LIKELY_SECOND if flags_summer else SECOND, pl.Int8))
        )
    return cells


@remembered
def _has_marks(times: pl.Series) -> bool:
    return times.str.contains(_MARKED).any()


def summer_marks(rows: pl.DataFrame) -> pl.DataFrame:
    """A doubtful mark that stands on more than the one hour of a year means summer time."""
    doubtful, time = pl.col("mark") == LIKELY_SECOND, pl.col("time")
    hours = rows.filter(doubtful).group_by(time.dt.year()).agg(hours=time.dt.truncate("1h").n_unique())
    if not (hours["hours"] > 2).any():
        return rows
    return rows.with_columns(mark=pl.when(doubtful).then(FIRST).otherwise(WINTER).cast(pl.Int8))
