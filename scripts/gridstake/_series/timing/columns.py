"""Which columns of a table give its times, and what their headings say of them."""

import contextlib
import re
from collections.abc import Sequence
from typing import NamedTuple

from gridstake._core.errors import listing
from gridstake._series.sources import Series, known_zone
from gridstake._series.text.sheet import Sheet
from gridstake._series.timing.across import Across, hours_across
from gridstake._series.timing.parts import MIDNIGHT, TIME_PARTS

SETTLEMENT_PERIOD = r"settlement_?period|sp"
PERIOD = r"period|interval|isp|ptu|mtu|quarter|half_?hour"
_START = r"start|from|beginning|starting"
_END = r"end|ending|ended|until"
_DATE = r"date|settlementdate|yyyymmdd"
_TIME = r"time|date|datetime|timestamp|hour|utc|gmt|period_start|period_end|start|end"
_PARTS = (("year", "yyyy", "yr"), ("month", "mm", "mo"), ("day", "dd", "dy"), ("hour", "hh", "hr"))
_ZONE = r"time_?zone|tz|utc_offset|^offset$"
_REPEAT = r"repeated_hour|duplicate_hour|dst_?flag|dst_?indicator|is_?dst|^dst$|^fold$"
_TIME_OF_DAY = re.compile(r"\d\d?[ab]?:\d\d.*|\d\d?\s*[-\u2013]\s*\d\d?", re.IGNORECASE)
_COMPACT = re.compile(r"(19|20)\d\d[01]\d[0-3]\d")
_CLOCKS: dict[str, str | int | tuple[int, str]] = {
    "utc": 0,
    "cet_cest|mez_mesz": "Europe/Brussels",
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


class TimeColumns(NamedTuple):
    parts: Sequence[int] = ()
    """Those that make a stamp, or, with `across`, a date."""
    across: Across | None = None
    until: int | None = None
    """The end of each row's interval."""
    duration: int | None = None
    zone: int | None = None
    repeat: int | None = None
    """A flag that tells the two passes of a repeated hour apart."""

    def by_name(self) -> dict[str, int]:
        """Each column, but those `across`, under the name that it has once selected."""
        beside = {name: getattr(self, name) for name in ("until", "duration", "zone", "repeat")}
        return dict(zip(TIME_PARTS, self.parts, strict=False)) | {k: i for k, i in beside.items() if i is not None}


def time_columns(sheet: Sheet, source: Series, stated: Sequence[int] | None = None) -> TimeColumns:
    """By the study's `time_column`, or as a format has `stated`, or else by headings and cells."""
    if source.time_column:
        if len(source.time_column) > len(TIME_PARTS):
            raise sheet.error(sheet.body, f"a time has at most {len(TIME_PARTS)} parts. Shorten `time_column`.")
        parts = [sheet.require(name) for name in source.time_column]
    elif stated is not None:
        parts = list(stated)
    else:
        parts = []
    if stated is None and (across := _across(sheet, source, parts)):
        return TimeColumns(parts or _date_parts(sheet, across), across)
    if stated is None and not parts:
        parts = _stamp_parts(sheet)
    if not parts:
        return TimeColumns()
    durations = sheet.matching("^(duration|resolution(_?code)?|interval_length|step)(_(min|minutes|s|seconds))?$")
    found = (durations, sheet.narrowed(sheet.matching(_ZONE), _START), sheet.matching(_REPEAT))
    return TimeColumns(parts, None, _until(sheet, parts), *(_only(columns, parts) for columns in found))


def ends_by_heading(sheet: Sheet, parts: Sequence[int]) -> bool:
    return bool(set(parts) & (set(sheet.matching(f"{_END}|he")) - set(sheet.matching(_START))))


def _only(columns: Sequence[int], taken: Sequence[int]) -> int | None:
    free = [i for i in columns if i not in taken]
    return free[0] if len(free) == 1 else None


def _whole_stamps(sheet: Sheet) -> list[int]:
    """A spreadsheet gives a lone date a midnight, so only another time of day shows a whole stamp."""
    return [
        i
        for i in sheet.dated_columns()
        if any(re.search(r"[1-9]\d?:\d\d|:\d?[1-9]", re.sub(MIDNIGHT, "", cell)) for cell in sheet.sample(i, 4000))
    ]


def _across(sheet: Sheet, source: Series, parts: list[int]) -> Across | None:
    """Numbered headings may as well be stations, so they count as periods only where rows have no time of day."""
    if len(parts) not in (0, 1, 3) or (source.column and sheet.find(source.column) is not None):
        return None
    if (across := hours_across(sheet)) and across.numbered:
        dated = sheet.dated_columns()
        clocks = set(sheet.matching(f"^(time|hour|hh|he|{SETTLEMENT_PERIOD}|{PERIOD})$")) - set(dated)
        if clocks or (dated and set(parts or dated) <= set(_whole_stamps(sheet))):
            return None
    return across


def _date_parts(sheet: Sheet, across: Across) -> list[int]:
    parts = [index for names in _PARTS[:3] if (index := sheet.find(*names)) is not None]
    dated = [i for i in sheet.dated_columns() or sheet.matching(f"{_DATE}|day") if i not in across.labels]
    if len(parts) == 3:
        return parts
    lone = [i for i in dated if i not in _whole_stamps(sheet)] or dated
    return [sheet.choose(_preferred(sheet, sheet.narrowed(lone, _DATE)), "the date", "time_column")]


def _stamp_parts(sheet: Sheet) -> list[int]:
    """One column; or a date with a time, a period, or an hour and its part; or year, month, day, hour and minute."""
    dated, stamps = sheet.dated_columns(), _whole_stamps(sheet)
    date = [i for i in sheet.matching(_DATE) if i not in stamps]
    # `Data` is a date in several languages, and the values in English.
    date = date or [i for i in sheet.matching("^data$") if not dated and all(map(_COMPACT.fullmatch, sheet.sample(i)))]
    if not stamps:
        date = _preferred(sheet, date or dated)
    other = [*date, *dated, *sheet.matching(f"zone|{_REPEAT}")]
    clocks = [i for i in sheet.matching("time|hour|hh|he|hr") if i not in other]
    periods = [] if stamps else [i for i in sheet.matching(PERIOD) if i not in other and not sheet.is_text(i)]
    if not clocks and not stamps:
        first = next(sheet.opening_rows(), [])
        clocks = [i for i, cell in enumerate(first) if i not in other and _TIME_OF_DAY.fullmatch(cell)] or periods
    if len(date) == len(clock := sheet.matching(SETTLEMENT_PERIOD) or _preferred(sheet, clocks)) == 1:
        quarters = [i for i in periods if i not in clock and set(sheet.sample(i)) == {"1", "2", "3", "4"}]
        return date + clock + (sheet.matching("^minute$") or quarters[:1])
    parts = [sheet.find(*names) for names in _PARTS]
    if None not in parts:
        # Beside a `max`, a `min` is the least value.
        minute = sheet.find("minute") if sheet.matching("max") else sheet.find("minute", "min")
        return [index for index in (*parts, minute) if index is not None]
    if None not in parts[:3] and len(periods) == 1:
        return [index for index in (*parts[:3], *periods) if index is not None]
    found = sheet.narrowed(stamps or dated, _TIME) or sheet.matching(_TIME)
    if not found:
        raise sheet.error(
            sheet.body,
            f"cannot tell which column is the time. Set `time_column`; it has {listing(filter(None, sheet.header))}. "
            "If the rows are hours with no times, set `start`.",
        )
    return [sheet.choose(_preferred(sheet, found), "the time", "time_column")]


def _preferred(sheet: Sheet, columns: list[int]) -> list[int]:
    """Of several ways to give the same times, UTC beats local time, and the start beats the end."""
    columns = sheet.narrowed(sheet.narrowed(columns, "utc|gmt"), _START)
    return [i for i in columns if i not in sheet.matching(f"local|{_END}")] or columns


def _until(sheet: Sheet, parts: Sequence[int]) -> int | None:
    """The column that gives the time of day at which each row ends, on the same clock as its start."""
    ends = [i for i in sheet.matching(f"{_END}|to") if i not in parts and i not in sheet.matching("[kmg]wh?")]
    ends = [i for i in ends if i in _whole_stamps(sheet) or (i not in sheet.dated_columns() and not sheet.is_text(i))]
    in_utc = set(sheet.matching("utc|gmt"))
    alike = [i for i in ends if (i in in_utc) == bool(in_utc & set(parts))]
    return None if ends_by_heading(sheet, parts) else _only(alike or ends, parts)


def heading_clock(sheet: Sheet, columns: Sequence[int], *, loosely: bool) -> str | int | tuple[int, str] | None:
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
