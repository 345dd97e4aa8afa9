"""Dates and times as people and spreadsheets write them."""

import re
from datetime import datetime
from typing import cast

import polars as pl

from gridstake.inputs._sheet import Sheet
from gridstake.study._inputs import FIRST_YEAR, LAST_YEAR

_MONTHS = dict(zip("jan feb mar apr may jun jul aug sep oct nov dec".split(), range(1, 13), strict=True))  # noqa: SIM905
_STAMP = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    r"(?<a>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(?<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(?<c>\d{1,4})"
    r"(?:[t ,_]+(?<hour>\d{1,2})(?:[:.h](?<minute>\d\d)(?:[:.](?<second>\d\d(?:\.\d+)?))?)? *(?<half>[ap]m)?)?"
    r" *(?<zone>z|utc|gmt|bst)? *(?:(?<sign>[-+])(?<offset_h>\d\d):?(?<offset_m>\d\d)?)?$"
)
_USUAL = {
    r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d": "%Y-%m-%d %H:%M:%S",
    r"\d{4}-\d\d-\d\d \d\d:\d\d": "%Y-%m-%d %H:%M",
    r"\d{4}-\d\d-\d\d": "%Y-%m-%d",
    r"\d\d-[A-Za-z]{3}-\d{4}": "%d-%b-%Y",
}
"""A column that is all in one of these spellings is spared the general parser."""
_COMPACT = r"^((?:18|19|20|21)\d\d)(\d\d)(\d\d)[t _]?(\d\d)?:?(\d\d)?:?(\d\d)?(z?)$"
_CENTURY_PIVOT = 50
_SPREADSHEET_EPOCH_DAYS = 25_569


def parse_times(sheet: Sheet, cells: pl.DataFrame, order: str | None) -> pl.DataFrame:
    """The `time` column of `cells` as a clock `time`, and its `offset` from UTC in minutes where it gives one."""
    text = cells["time"]
    first = (text[0] if text.len() else None) or ""
    for shape, layout in _USUAL.items():
        if re.fullmatch(shape, first):
            times = text.str.to_datetime(layout, strict=False, time_unit="us", cache="%H" not in layout)
            if not times.null_count() and all(FIRST_YEAR <= end.year <= LAST_YEAR for end in _ends(times)):
                return times.to_frame().with_columns(offset=pl.lit(None, pl.Int64))
    spellings = cells.select("line", text="time").unique("text", keep="first", maintain_order=True)
    parsed = _parse(sheet, spellings, order)
    return cells.select(text="time").join(parsed, on="text", how="left", maintain_order="left").drop("text")


def _ends(times: pl.Series) -> list[datetime]:
    return [cast(datetime, times.min()), cast(datetime, times.max())]


def _parse(sheet: Sheet, spellings: pl.DataFrame, order: str | None) -> pl.DataFrame:
    text = pl.col("text").str.to_lowercase().str.replace_all(r"\s+", " ")
    spaced = text.str.replace(_COMPACT, "$1-$2-$3 $4:$5:$6$7").str.replace(r" ?:+(z?)$", "$1")
    parts = spellings.with_columns(parts=spaced.str.extract_groups(_STAMP)).unnest("parts")
    a, b, c = (pl.col(name).cast(pl.Int64, strict=False) for name in "abc")
    year_first = pl.col("a").str.contains(r"^\d{4}$")
    numeric = ~year_first & a.is_not_null() & b.is_not_null()
    month_first = a.is_null() | (numeric & _is_month_first(sheet, parts.filter(numeric), order))

    year = pl.when(year_first).then(a).otherwise(c)
    century = pl.when(year >= 100).then(0).when(year < _CENTURY_PIVOT).then(2000).otherwise(1900)
    month = pl.when(month_first).then(_month("a")).otherwise(_month("b"))
    day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
    date = pl.format("{}-{}-{}", year + century, month, day).str.to_datetime("%Y-%m-%d", strict=False, time_unit="us")

    hour, minute, second = (pl.col(name).cast(pl.Float64).fill_null(0) for name in ("hour", "minute", "second"))
    hour = pl.when(pl.col("half").is_null()).then(hour).otherwise(hour % 12 + 12 * (pl.col("half") == "pm"))
    seconds = (3600 * hour + 60 * minute + second).round().cast(pl.Int64)
    written = date + pl.duration(seconds=pl.when((seconds <= 86_400) & (minute < 60)).then(seconds))

    shift = 60 * pl.col("offset_h").cast(pl.Int64) + pl.col("offset_m").cast(pl.Int64).fill_null(0)
    named = pl.when(pl.col("zone") == "bst").then(60).when(pl.col("zone").is_not_null()).then(0)
    offset = pl.coalesce(pl.when(pl.col("sign") == "-").then(-shift).otherwise(shift), named)

    number = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    serial = pl.when(text.str.contains(r"^\d{5}([.,]\d+)?$")).then((number - _SPREADSHEET_EPOCH_DAYS) * 1440)
    unix = (
        pl.when(text.str.contains(r"^\d{9,10}$")).then(number).when(text.str.contains(r"^1\d{12}$")).then(number / 1000)
    )
    counted = pl.from_epoch(pl.coalesce(serial.round() * 60, unix).cast(pl.Int64), "s")

    parsed = parts.select(
        "line",
        "text",
        time=pl.coalesce(written, counted).cast(pl.Datetime("us")),
        offset=pl.when(written.is_null() & unix.is_not_null()).then(0).otherwise(offset).cast(pl.Int64),
    )
    bad = parsed.filter(~pl.col("time").dt.year().is_between(FIRST_YEAR, LAST_YEAR).fill_null(False))
    if bad.height:
        raise sheet.error(
            bad["line"][0],
            f"'{bad['text'][0] or '':.40}' is not a time between {FIRST_YEAR} and {LAST_YEAR}. "
            "Correct it, in a form such as 2020-01-31 23:00.",
        )
    return parsed.drop("line")


def _month(column: str) -> pl.Expr:
    named = pl.col(column).str.slice(0, 3).replace_strict(_MONTHS, default=None, return_dtype=pl.Int64)
    return pl.coalesce(pl.col(column).cast(pl.Int64, strict=False), named)


def _is_month_first(sheet: Sheet, dates: pl.DataFrame, order: str | None) -> bool:
    """Settle dates such as 01/02/2020 by the study, or by one in the file that can only be read one way."""
    if order:
        return order == "month_first"
    a, b = pl.col("a").cast(pl.Int64), pl.col("b").cast(pl.Int64)
    day_first, month_first, unclear = (dates.filter(test) for test in (a > 12, b > 12, a != b))
    if day_first.height and month_first.height:
        raise sheet.error(
            month_first["line"][0],
            f"'{month_first['text'][0]}' has the month first, but '{day_first['text'][0]}' on line "
            f"{day_first['line'][0]} has the day first. Write all dates one way.",
        )
    if unclear.height and not day_first.height and not month_first.height:
        raise sheet.error(
            unclear["line"][0],
            f"'{unclear['text'][0]}' could have the day or the month first. "
            "Set `date_order` to day_first or month_first.",
        )
    return bool(month_first.height)


def to_utc(sheet: Sheet, rows: pl.DataFrame, zone: str, clock_change: str | None) -> pl.Series:
    """UTC for the `time` and `offset` of rows in file order. Null where `clock_change` drops a row."""
    time = pl.col("time")

    def at(choice: pl.Expr | str) -> pl.Expr:
        placed = time.dt.replace_time_zone(zone, ambiguous=choice, non_existent="null")  # type: ignore[arg-type]
        stated = time - pl.duration(minutes=pl.col("offset"))
        return pl.coalesce(stated, placed.dt.convert_time_zone("UTC").dt.replace_time_zone(None))

    rows = rows.with_columns(first=at("earliest"), second=at("latest"))
    repeats = pl.col("first") != pl.col("second")
    # A file in time order that has both passes of the hour leaves no doubt which is which.
    in_order = pl.when(time.is_first_distinct()).then("first").otherwise("second")
    both = pl.len().over("time") == 2
    if rows.select(in_order.filter(both | ~repeats)).to_series().drop_nulls().is_sorted():
        rows = rows.with_columns(
            first=pl.when(both & repeats).then(in_order).otherwise("first"),
            second=pl.when(both & repeats).then(in_order).otherwise("second"),
        )
    if clock_change in ("first", "second"):
        return rows[clock_change]
    unclear = rows.filter(repeats.fill_null(True))
    if unclear.height and clock_change is None:
        row = unclear.row(0, named=True)
        raise sheet.error(
            row["line"],
            f"{row['time']:%Y-%m-%d %H:%M} {'happened twice' if row['first'] else 'never happened'} in {zone}, "
            "as the clocks changed. Check `timezone`; if it is right, set `clock_change` to first, second or drop.",
        )
    return rows.select(pl.when(~repeats).then("first")).to_series()
