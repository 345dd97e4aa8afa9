"""Which columns of a user's own table give its times, and what their headings say of them."""

import contextlib
import re

import polars as pl

from gridstake._series.sources import Series, known_zone
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.times import SPREADSHEET_EPOCH_DAYS

TIME_PARTS = ("time", "t1", "t2", "t3", "t4")
"""What the columns that make a time are called, once selected."""
PERIOD = r"settlement_?period|sp"
_DATE = r"date|datum|settlementdate|yyyymmdd"
_TIME = r"time|date|datetime|timestamp|hour|utc|gmt|datum|zeit|period_start|period_end|start|end"
_PARTS = (("year", "yyyy", "yr"), ("month", "mm", "mo"), ("day", "dd", "dy"), ("hour", "hh", "hr"))
_LONE_TIME = r"^1899-12-3[01][ T]"
"""A spreadsheet gives a lone time of day this date."""
_CLOCKS: dict[str, str | int | tuple[int, str]] = {
    "utc": 0,
    "cet_cest": "Europe/Brussels",
    "eet_eest": "Europe/Athens",
    "wet_west": "Europe/Lisbon",
    "gmt_bst": "Europe/London",
    "ept": "America/New_York",
    "cpt": "America/Chicago",
    "ppt": "America/Los_Angeles",
}
_LOOSE_CLOCKS: dict[str, str | int | tuple[int, str]] = {
    "gmt|z": 0,
    "cet|mez": (60, "Europe/Brussels"),
    "eet": (120, "Europe/Athens"),
    "est": (-300, "America/New_York"),
    "mst": (-420, "America/Denver"),
    "pst": (-480, "America/Los_Angeles"),
    "aest": (600, "Australia/Sydney"),
}


def time_columns(sheet: Sheet, source: Series) -> list[int]:
    """One column; or a date with a time, a period, or an hour and a minute; or year, month, day, hour and minute."""
    if source.time_column:
        if len(source.time_column) > len(TIME_PARTS):
            raise sheet.error(sheet.body, f"a time has at most {len(TIME_PARTS)} parts. Shorten `time_column`.")
        return [sheet.require(name) for name in source.time_column]
    dated, rows = sheet.dated_columns(), list(sheet.opening_rows())
    # A spreadsheet gives a lone date a midnight, so only another time of day shows a whole stamp.
    stamps = [i for i in dated if any(re.search(r"[1-9]\d?:\d\d|:\d?[1-9]", "".join(row[i : i + 1])) for row in rows)]
    date = [i for i in sheet.matching(_DATE) if i not in stamps]
    clocks = [
        i for i in sheet.matching("time|hour|hh|he|zeit|uhrzeit") if i not in date + dated + sheet.matching("zone")
    ]
    if len(date) == len(clock := sheet.matching(PERIOD) or _preferred(sheet, clocks)) == 1:
        return date + clock + sheet.matching("^minute$")
    parts = [sheet.find(*names) for names in _PARTS]
    if None not in parts:
        # Beside a `max`, a `min` is the least value.
        minute = sheet.find("minute") if sheet.matching("max") else sheet.find("minute", "min")
        return [index for index in (*parts, minute) if index is not None]
    found = sheet.narrowed(stamps or dated, _TIME) or sheet.matching(_TIME)
    return [sheet.choose(_preferred(sheet, found), "the time", "time_column")]


def _preferred(sheet: Sheet, columns: list[int]) -> list[int]:
    """Of several ways to give the same times, UTC beats local time, and the start beats the end."""
    columns = sheet.narrowed(sheet.narrowed(columns, "utc|gmt"), "start|from|beginning")
    return [i for i in columns if i not in sheet.matching("local|end|ending")] or columns


def hours_across(sheet: Sheet) -> dict[int, str]:
    """Where a row is a day, as meters often give it: the time of day that heads each column."""
    headings = (re.sub(_LONE_TIME, "", heading) for heading in sheet.header)
    found = {i: heading for i, heading in enumerate(headings) if re.fullmatch(r"\d\d?:\d\d(:00)?", heading)}
    if len(found) < 24:
        return {}
    if found[max(found)].startswith(("0:00", "00:00")):
        found[max(found)] = "24:00"
    if len(set(found.values())) < len(found):
        raise sheet.error(sheet.body, "two columns are for the same time of day. Give a row for each time instead.")
    return found


def heading_clock(sheet: Sheet, columns: list[int], *, loosely: bool) -> str | int | tuple[int, str] | None:
    """The zone that a heading names, or its minutes ahead of UTC; or both, for a name that is used for either.

    Names such as `GMT` and `CET` are often meant for the clock on the wall, so they count only if `loosely`.
    """
    headings = " ".join(sheet.header[i] for i in columns).lower().replace("\u2212", "-")
    if found := re.search(r"(?:utc|gmt) ?([-+]) ?(\d\d?):?(\d\d)?", headings):
        return int(f"{found[1]}1") * (60 * int(found[2]) + int(found[3] or 0))
    for named in re.findall(r"[a-z]+/[a-z_]+", headings):
        with contextlib.suppress(ValueError):
            return known_zone(named)
    for words, clock in (_CLOCKS | (_LOOSE_CLOCKS if loosely else {})).items():
        if set(columns) & set(sheet.matching(words)):
            return clock
    return None


def joined_time(cells: pl.DataFrame, count: int) -> pl.Expr:
    """One text from the first `count` of TIME_PARTS."""
    if count == 1:
        return pl.col("time")
    # A column of whole numbers with a gap in it is often saved as decimals.
    parts = [pl.col(name).str.replace(r"^(\d+)\.0$", "$1") for name in TIME_PARTS[:count]]
    if count <= 3:
        date, clock = _lone_date(parts[0]), parts[1:]
    else:
        year = parts[0].cast(pl.Int64, strict=False)
        year = pl.when(year < 50).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
        date, clock = pl.format("{}-{}-{}", year, *parts[1:3]), parts[3:]
    if len(clock) == 2:
        return pl.format("{} {}:{}", date, clock[0], clock[1].str.zfill(2))
    return pl.format("{} {}", date, _lone_time(cells, clock[0]))


def _lone_date(date: pl.Expr) -> pl.Expr:
    serial = pl.from_epoch(date.str.extract(r"^(\d{5})$").cast(pl.Int64) - SPREADSHEET_EPOCH_DAYS, "d")
    written = date.str.replace(r"[ T]0?0:00(:00)?(\.0+)?$", "").str.replace(r"^(\d{4})(\d\d)(\d\d)$", "$1-$2-$3")
    return pl.coalesce(serial.cast(pl.String), written)


def _lone_time(cells: pl.DataFrame, clock: pl.Expr) -> pl.Expr:
    """As written; or a whole number as hours or HHMM; or a spreadsheet's fraction of a day."""
    number = clock.str.replace(",", ".").cast(pl.Float64, strict=False)
    highest, fractions = cells.select(number.max(), fractions=(number % 1 > 0).any()).row(0)
    if fractions and highest <= 1:
        minutes = (number * 1440).round().cast(pl.Int64, strict=False)
        return pl.format("{}:{}", minutes // 60, (minutes % 60).cast(pl.String).str.zfill(2))
    digits = clock.str.zfill(4) if (highest or 0) >= 100 else clock
    return digits.str.replace(r"^\d{4}-\d\d-\d\d[ T]", "").str.replace(r"^(\d\d?)(\d\d)$", "$1:$2")
