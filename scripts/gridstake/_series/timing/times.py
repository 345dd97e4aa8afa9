"""Dates and times as people and spreadsheets write them."""

import re
from datetime import datetime
from typing import cast

import polars as pl

from gridstake._series.study.downloads import FIRST_YEAR, LAST_YEAR
from gridstake._series.text.glossary import MONTHS
from gridstake._series.text.memo import remembered
from gridstake._series.text.sheet import Sheet
from gridstake._series.timing.zones import utc_of

_FOREIGN_MONTHS = "|".join(MONTHS.values())
_MONTHS = dict(zip("jan feb mar apr may jun jul aug sep oct nov dec".split(), range(1, 13), strict=True))  # noqa: SIM905
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_ZONES = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 60, "west": 60, "cet": 60, "cest": 120, "eet": 120, "eest": 180},
    **{
        "est": -300,
        "edt": -240,
        "cdt": -300,
        "mst": -420,
        "mdt": -360,
        "pst": -480,
        "pdt": -420,
        "aest": 600,
        "aedt": 660,
    },
    **{"mez": 60, "mesz": 120, "acst": 570, "acdt": 630, "awst": 480, "nzst": 720, "nzdt": 780, "cst": -360},
}
ZONE = rf"(?:{'|'.join(_ZONES)})|(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?"
"""A zone's short name or its offset, in lower case."""
LIKE_A_TIME = (
    rf"^(?:\d+(?:[^ \d]| +\d|$)|(?i-u:{_WEEKDAY}(?:\d+ +)?(?:{'|'.join(_MONTHS)}))\D*\d"
    rf"|\d+ +(?i:{_FOREIGN_MONTHS})\.? +\d)"
)
"""Tells a time, even a faulty one, from a note."""
_STAMP = (
    rf"^{_WEEKDAY}"
    r"(?<a>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(?<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(?<c>\d{1,4})"
    r"(?:[t ,_:]+(?<hour>\d{1,2})(?:[:.h](?<minute>\d\d)(?:[:.](?<second>\d\d(?:\.\d+)?))?)?"
    r" *(?:(?<half>[ap])\.?m\.?)?)?"
    rf" *\(?(?<zone>{'|'.join(_ZONES)})? *"
    r"(?:(?<sign>[-+])(?<offset_h>\d\d?):?(?<offset_m>\d\d)?)?\)?$"
)
_RESPELLINGS = {
    r"\s+": " ",
    r"^((?:18|19|20|21)\d\d)(\d\d)(\d\d)[t _:]?(\d\d)?:?(\d\d)?:?(\d\d)?(z?)$": "$1-$2-$3 $4:$5:$6$7",
    r" ?:+(z?)$": "$1",
    r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (\d+[-/. ]\w+[-/. ]\d+)$": "$2 $1",
    r"^(\d\d?)([a-z]{3})(\d{2,4})": "$1 $2 $3",
    r"(\d:\d\d[^ /]*(?: [ap]m)?(?: \(?\w+\)?)?) (?:-|\u2013|to) .*\d:\d\d.*|(\d:\d\d[^ /]*)/.*\d:\d\d.*": "$1$2",
}
"""In turn: spaces; 202001312300 and the colons that it leaves; the time first; 31JAN2020; the end of an interval."""
_USUAL = {
    r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d": "%Y-%m-%d %H:%M:%S",
    r"\d{4}-\d\d-\d\d \d\d:\d\d": "%Y-%m-%d %H:%M",
    r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.0+)?": "%Y-%m-%dT%H:%M:%S%.f",
    r"\d{4}-\d\d-\d\d": "%Y-%m-%d",
    r"\d\d-[A-Za-z]{3}-\d{4}": "%d-%b-%Y",
}
"""A column that is all in one of these spellings is spared the general parser."""
_CENTURY_PIVOT = 50
SPREADSHEET_EPOCH_DAYS = 25_569
_MOST_OFFSETS = 3


def parse_times(sheet: Sheet, cells: pl.DataFrame, order: str | None) -> pl.DataFrame:
    """The `time` column of `cells` as a clock `time`, and its `offset` from UTC in minutes where it gives one."""
    return _parse_times(sheet, cells["line", "time"], order)


@remembered
def _parse_times(sheet: Sheet, cells: pl.DataFrame, order: str | None) -> pl.DataFrame:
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
    text = spaced = pl.col("text").str.to_lowercase()
    for pattern, replacement in _RESPELLINGS.items():
        spaced = spaced.str.replace_all(pattern, replacement)
    if spellings.select(text.str.contains(rf"\b({_FOREIGN_MONTHS})\b").any()).item():
        for english, others in MONTHS.items():
            spaced = spaced.str.replace(rf"\b({others})\b", english)
    parts = spellings.with_columns(parts=spaced.str.extract_groups(_STAMP)).unnest("parts")
    if parts["offset_h"].drop_nulls().n_unique() > _MOST_OFFSETS:
        parts = parts.with_columns(offset_h=None)  # 09:00-10:00 is an interval, and not ten hours west.
    if not (parts["zone"] == "cdt").any():
        parts = parts.with_columns(pl.col("zone").replace("cst", None))  # Alone, it may as well be China's.
    a, b, c = (pl.col(name).cast(pl.Int64, strict=False) for name in "abc")
    year_first = pl.col("a").str.contains(r"^\d{4}$")
    if order == "year_first":
        year_first |= a.is_not_null() & (pl.col("c").str.len_chars() <= 2)
    numeric = ~year_first & a.is_not_null() & b.is_not_null()
    month_first = a.is_null() | (numeric & _is_month_first(sheet, parts.filter(numeric), order))

    year = pl.when(year_first).then(a).otherwise(c)
    century = pl.when(year >= 100).then(0).when(year < _CENTURY_PIVOT).then(2000).otherwise(1900)
    month = pl.when(month_first).then(_month("a")).otherwise(_month("b"))
    day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
    date = pl.format("{}-{}-{}", year + century, month, day).str.to_datetime("%Y-%m-%d", strict=False, time_unit="us")

    hour, minute, second = (pl.col(name).cast(pl.Float64).fill_null(0) for name in ("hour", "minute", "second"))
    hour = pl.when(pl.col("half").is_null()).then(hour).otherwise(hour % 12 + 12 * (pl.col("half") == "p"))
    seconds = (3600 * hour + 60 * minute + second).round().cast(pl.Int64)
    written = date + pl.duration(seconds=pl.when((seconds <= 86_400) & (minute < 60)).then(seconds))

    shift = 60 * pl.col("offset_h").cast(pl.Int64) + pl.col("offset_m").cast(pl.Int64).fill_null(0)
    named = pl.col("zone").replace_strict(_ZONES, default=None, return_dtype=pl.Int64)
    offset = pl.coalesce(pl.when(pl.col("sign") == "-").then(-shift).otherwise(shift), named)

    number = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    serial = pl.when(text.str.contains(r"^\d{5}([.,]\d+)?$")).then((number - SPREADSHEET_EPOCH_DAYS) * 1440)
    unix = (
        pl.when(text.str.contains(r"^\d{9,10}(\.\d+)?$"))
        .then(number)
        .when(text.str.contains(r"^1\d{12}$"))
        .then(number / 1000)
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
    if not parsed["time"].is_sorted():
        _refuse_half_swapped(sheet, parts.filter(year_first), parts.filter(numeric))
    return parsed.drop("line")


def _refuse_half_swapped(sheet: Sheet, converted: pl.DataFrame, left: pl.DataFrame) -> None:
    """A spreadsheet that expects the other order makes dates of days 1 to 12, wrongly, and leaves the rest as text."""
    a, b, c = (pl.col(name).cast(pl.Int64, strict=False) for name in "abc")
    swapped = converted.filter(b != c)
    if (
        swapped.height
        and left.height
        and converted.filter(c > 12).is_empty()
        and left.filter(a <= 12, b <= 12).is_empty()
    ):
        raise sheet.error(
            swapped["line"][0],
            f"'{swapped['text'][0]}' seems to have had its day and month swapped by a spreadsheet, which left later "
            f"days such as '{left['text'][0]}' as text. Give the file as it was before it was opened.",
        )


def _month(column: str) -> pl.Expr:
    named = pl.col(column).str.slice(0, 3).replace_strict(_MONTHS, default=None, return_dtype=pl.Int64)
    return pl.coalesce(pl.col(column).cast(pl.Int64, strict=False), named)


def _is_month_first(sheet: Sheet, dates: pl.DataFrame, order: str | None) -> bool:
    """Settle dates such as 01/02/2020 by the study, or by one in the file that can only be read one way."""
    if order in ("day_first", "month_first"):
        return order == "month_first"
    a, b, c = (pl.col(name).cast(pl.Int64) for name in "abc")
    # Down a file, the day changes more often than the month and the year together.
    ends, others = ((part.diff() != 0).sum() for part in (c, 100 * a + b))
    if dates.select((c.max() <= 31) & (ends > others)).item():
        raise sheet.error(
            dates["line"][0],
            f"'{dates['text'][0]}' may have the year first. Set `date_order` to year_first, day_first or month_first.",
        )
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


def settlement_starts(sheet: Sheet, rows: pl.DataFrame, minutes: int = 30) -> pl.Series:
    """UTC for the date in `time` and the `period`: British half-hours or hours, which count from London midnight."""
    date, period = pl.col("time").dt.truncate("1d"), pl.col("period")
    rows = rows.with_columns(
        time=utc_of(date, "Europe/London") + pl.duration(minutes=minutes * (period.clip(0, 99).cast(pl.Int64) - 1)),
        next_day=utc_of(date + pl.duration(days=1), "Europe/London"),
    )
    valid = (period >= 1) & (period % 1 == 0) & (pl.col("time") < pl.col("next_day"))
    if (bad := rows.filter(~valid.fill_null(False))).height:
        raise sheet.error(
            bad["line"][0],
            "that day has no such settlement period. A day has 48, or 46 or 50 when the clocks change. "
            "Correct the row, or check `date_order`.",
        )
    return rows["time"]
