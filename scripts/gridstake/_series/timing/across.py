"""Tables whose hours run across the columns, as meters and markets often give them."""

import itertools
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from gridstake._series.text.layout import DATE
from gridstake._series.text.sheet import MAX_ROWS, Sheet, plain
from gridstake._series.timing.parts import MARK, MIDNIGHT
from gridstake._series.timing.periods import period_minutes

_FEWEST = 23
_CLOCK = r"(\d\d?)(?:[:.h](\d\d)(?::\d\d(?:\.0+)?)?|(?= ?[ap]\.?m\b))(?: ?([ap])\.?m\.?)?"
_TO = r"\s*(?:-|\u2013|to)\s*"
_SLOT = re.compile(
    rf"(?P<before>\D*?)(?:(?P<clock>{_CLOCK})(?:{_TO}(?P<until>{_CLOCK}))?|(?P<hours>\d\d?)h?{_TO}\d\d?h?"
    rf"|(?P<hour>\d\d?)q(?P<quarter>[1-4])|(?P<number>\d{{1,4}})(?:\.0)?)\s?(?P<mark>{MARK})?(?![a-z])(?P<after>\D*)"
)
_NO_READING = re.compile(r"(^|_)(flag|status|quality|type|q|[km]?varh?|[km]?vah?|reactive)(_|$)")
_LONE_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,3}[-/. ]\d{2,4}")


class Across(NamedTuple):
    labels: Mapping[int, str]
    """For each column, its time of day or its number from 1, with any mark of a repeated hour."""
    numbered: bool
    ends: bool
    """Each time of day ends its interval."""
    words: str
    """What all the headings share, such as a unit."""
    spare: Sequence[int] = ()
    """The columns that only a day of 25 hours needs."""


def hours_across(sheet: Sheet) -> Across | None:
    """The columns that hold a day's readings, if the table has such."""
    found = _families(tuple(sheet.header))
    if not found and sum(bool(re.fullmatch(rf"\W*{_CLOCK}\W*", name.lower())) for name in sheet.header) >= _FEWEST:
        raise sheet.error(
            sheet.body,
            "the times across the columns do not run in order within one date. Give a row for each day from "
            "midnight, or a row for each reading.",
        )
    found = [each for each in found if not _NO_READING.search(plain(each.words))]
    found = [each for each in found if not sheet.is_text(min(each.labels))]
    if len(found) > 1:
        raise sheet.error(sheet.body, "each row has several runs of a day's readings. Keep one, and remove the others.")
    return found[0] if found else None


@lru_cache(maxsize=64)
def _families(headings: tuple[str, ...]) -> list[Across]:
    """Each set of headings that differ only in a time of day or a number, and make a whole day."""
    alike: dict[str, dict[int, re.Match[str]]] = defaultdict(dict)
    for column, heading in enumerate(_from_fractions(headings)):
        if slot := _SLOT.fullmatch(heading.lower()):
            alike[plain(f"{slot['before']} {slot['after']}")][column] = slot
    days = (_day(slots) for slots in alike.values() if len(slots) >= _FEWEST)
    return [day for day in days if day]


def _from_fractions(headings: Sequence[str]) -> Sequence[str]:
    """A spreadsheet may give times of day as fractions of one."""
    shares = {i: float(h.replace(",", ".")) for i, h in enumerate(headings) if re.fullmatch(r"0([.,]\d+)?|1", h)}
    if sum(len(headings[i]) > 5 for i in shares) < _FEWEST // 2:
        return headings
    return [
        "{}:{:02}".format(*divmod(round(shares[i] * 1440), 60)) if i in shares else h for i, h in enumerate(headings)
    ]


def _day(slots: Mapping[int, re.Match[str]]) -> Across | None:
    first = next(iter(slots.values()))
    words = f"{first['before']} {first['after']}"
    numbers = [_number(slot) for slot in slots.values()]
    if numbered := None not in numbers and max(filter(None, numbers), default=0) <= 300:
        places = [(number or 0) + (0 in numbers) for number in numbers]
        if not period_minutes(max(places)) or set(places) != set(range(1, max(places) + 1)):
            return None
        usual, ends = 1440 // (period_minutes(max(places)) or 60), True
        labels = [str(place) for place in places]
    else:
        places = [_minutes(slot) for slot in slots.values()]
        ends = places[0] > 0 and places[-1] in (0, 1439, 1440) and not (first["until"] or first["hours"])
        if places[-1] in (0, 1439):
            places[-1] = 1440
        # Only the repeated hour may step back. A row that runs past midnight belongs to two dates.
        back = [before - after for before, after in itertools.pairwise(places) if after < before]
        if len(back) > 1 or sum(back) > 60 or max(places) > 1440:
            return None
        usual, labels = 1440, [f"{place // 60}:{place % 60:02}" for place in places]
    spare = []
    for index, (column, slot) in enumerate(slots.items()):
        again = places[index] in places[:index]
        labels[index] += f" {mark}" if (mark := slot["mark"] or ("b" if again else "")) else ""
        if again or places[index] > usual:
            spare.append(column)
    return Across(dict(zip(slots, labels, strict=True)), numbered, ends, words.strip(), spare)


def _number(slot: re.Match[str]) -> int | None:
    if slot["quarter"]:
        return 4 * (int(slot["hour"]) - 1) + int(slot["quarter"])
    return int(slot["number"]) if slot["number"] else None


def _minutes(slot: re.Match[str]) -> int:
    """Into the day, for `09:30`, `9:30 pm`, `09 - 10` or `0930`."""
    if clock := re.fullmatch(_CLOCK, slot["clock"] or ""):
        hour = int(clock[1]) % 12 + (12 if clock[3] == "p" else 0) if clock[3] else int(clock[1])
        return 60 * hour + int(clock[2] or 0)
    hour, minute = (int(slot["hours"]), 0) if slot["hours"] else divmod(_number(slot) or 0, 100)
    return 60 * hour + minute


def unfolded(sheet: Sheet, cells: pl.DataFrame, across: Across) -> pl.DataFrame:
    """A row for each reading, with its label as `t1`. `cells` has the columns `across` under their places."""
    if cells.height * len(across.labels) > MAX_ROWS:
        raise sheet.error(cells["line"][-1], f"over {MAX_ROWS:,} readings. Give fewer years, or one `station`.")
    labels = {str(column): label for column, label in across.labels.items()}
    others = [name for name in cells.columns if name not in (*labels, "value")]
    rows = cells.drop("value").unpivot(list(labels), index=others, variable_name="t1").sort("line", maintain_order=True)
    unused = pl.col("t1").is_in([str(column) for column in across.spare]) & pl.col("value").is_null()
    return rows.filter(~unused).with_columns(pl.col("t1").replace_strict(labels))


def upright(sheet: Sheet) -> Sheet | None:
    """The table turned and with its header found, if a column is a day, or a row is one series of a single day."""
    for line, row in itertools.islice(sheet.first_rows(), 30):
        if DATE.search(row[0]) and row[0][0].isdigit():
            break
        dates = [cell for cell in row[1:] if cell]
        if len(dates) > 1 and all(_LONE_DATE.fullmatch(re.sub(MIDNIGHT, "", cell)) for cell in dates):
            if _families(tuple(below[0] for at, below in sheet.first_rows() if at > line)):
                return sheet.turned(line, ["date", *row[1:]])
        elif len(row) > _FEWEST and len(found := _families(tuple(row))) == 1:
            return _one_day(sheet, line, row, found[0])
    return None


def _one_day(sheet: Sheet, header: int, row: Sequence[str], across: Across) -> Sheet | None:
    names = [*itertools.islice((below[0] for line, below in sheet.first_rows() if line > header), 2)]
    if min(across.labels) != 1 or not names or re.fullmatch(r"[\d.,]*", names[0]) or any(map(DATE.search, names)):
        return None
    if any(DATE.search(cells[-1]) for line, cells in sheet.first_rows() if line > header):
        return None
    above = (re.sub(MIDNIGHT, "", cell) for line, cells in sheet.first_rows() if line < header for cell in cells)
    dates = set(filter(_LONE_DATE.fullmatch, above))
    if len(dates) != 1:
        raise sheet.error(header + 1, "these hours have no one date. Put it in a cell of its own above the table.")
    clock = "period" if across.numbered else "end time" if across.ends else "start time"
    labels = [across.labels.get(column, "") for column in range(1, len(row))]
    return sheet.turned(header, ["date", *(min(dates) if label else "" for label in labels)], [clock, *labels])
