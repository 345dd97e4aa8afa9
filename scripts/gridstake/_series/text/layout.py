"""What the opening lines of a table show: its separator, and which of them are its header."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from gridstake._series.text.blocks import PADDING, after_lines

DATE = re.compile(
    r"^(?!1899-12-3[01]).*?\d{1,4}[-/. ]+(\d{1,2}|[^\W\d]{3,9})[-/., ]+\d{2,4}|^[^\W\d]{3,9}\.? \d{1,2},? \d{4}"
)
"""A spreadsheet puts a lone time of day at the end of 1899, which is no date."""
_HEAD_LINES = 400
_SPLIT_GROWTH = 14
"""How many times more memory a line takes as Python's strings, one a cell."""
_NUMBER = re.compile(r"[-+\u2212]?[\d.,]*\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
_CLOCK = re.compile(r"\d\d?:\d\d(:00)?")
_UNIT = re.compile(
    r"[(\[](?!\d+:\d\d).*[)\]]|kn|kts?|knots|m/s|met(re|er)s/second|km/h|mph|[kmg]wh?|utc|ts|rn|deg.*|°.*|%|-",
    re.IGNORECASE,
)
# No group is possessive: Python matched those wrongly before 3.11.5.
_BROKEN_ROW = re.compile(
    rb'(?m)^(?:[^"\n]*+"[^"\n]*+")*[^"\n]*+(?<!\w)"[^"\n]*+\n[^"]{0,500}"(?:[^"\n]|"[^"]{0,500}")*'
)

Row = Sequence[str]


class Opening:
    """The first lines of a table. Its sheets share it, so each line is split and searched once."""

    def __init__(self, block: bytes, *, typed: bool) -> None:
        found = opening_lines(block)
        self.lines = lines = [line or "" for line in found]
        self.run_on = {index for index, line in enumerate(found) if line is None}
        self.separator = "," if typed else find_separator(lines)
        lowered = "\n".join(lines).lower()

        @cache
        def cells(index: int, separator: str) -> Row:
            return tuple(split(lines[index], separator))

        @cache
        def search(pattern: str, count: int | None) -> int | None:
            text = lowered if count is None else "\n".join(lines[:count]).lower()
            found = re.search(pattern, text, re.MULTILINE)
            return None if found is None else text.count("\n", 0, found.start() + len(found[0].rstrip()))

        @cache
        def above_data(separator: str) -> list[int] | None:
            """The lines that are not empty, up to the first run of data; or None, if there is no such run."""
            rows = {index: row for index in range(len(lines)) if any(row := cells(index, separator))}
            first = first_data_row(list(rows.values()))
            return None if first is None else list(rows)[:first]

        self.cells, self.search, self.above_data = cells, search, above_data
        self.is_whole = len(lines) > block.count(b"\n")
        self.size = _SPLIT_GROWTH * len(lowered)


def opening_lines(block: bytes) -> list[str | None]:
    """A row with line ends within quotes is whole on its first line, and None on the others."""
    head = block[: after_lines(block, _HEAD_LINES)]
    if len(re.findall(rb'(?m)^[ "]*\d', head)) < 20:  # A logger's preamble can run to many hundred lines.
        head = block[: after_lines(block, 10 * _HEAD_LINES)]
    head = head.replace(b"\r", b"")
    if any(line.count(b'"') % 2 for line in head.split(b"\n")):
        head = _BROKEN_ROW.sub(lambda row: row[0].replace(b"\n", b" ") + b"\n\r" * row[0].count(b"\n"), head)
    return [None if line.startswith("\r") else line for line in head.decode().split("\n")]


def split(line: str, separator: str) -> list[str]:
    try:
        cells = (
            line.split()
            if separator == " "
            else next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        )
    except csv.Error:
        cells = [line]
    return [cell.strip(PADDING) for cell in cells]


def find_separator(lines: list[str]) -> str:
    """The mark that splits most of the later lines alike. A comma comes last, as numbers may hold one."""
    filled = [line for line in lines if line.strip()]
    if not any("," in line for line in filled[:1]) and all(re.fullmatch(r"-?\d+(,\d+)?", line) for line in filled[1:]):
        return ";" if any("," in line for line in filled) else ","  # One column, perhaps with decimal commas.
    sample = [re.sub(r'"[^"]*"', "", line) for line in filled[-20:]]
    for mark in ";\t|,":
        counts = Counter(mark in line for line in sample[len(sample) // 3 :])
        if counts[True] > counts[False]:
            return mark
    words = [word for line in sample[-3:] for word in line.split() if not DATE.search(word)]
    if all(map(DATE.search, sample[-3:])) and not any(map(_NUMBER.fullmatch, words)):
        return ","  # One column of times, which have spaces in them.
    widths = [len(line.split()) for line in sample]
    return " " if max(widths[-3:]) > 2 or min(widths) > 1 else ","


def first_data_row(rows: Sequence[Row]) -> int | None:
    """Where the first run of data starts, among rows that are not empty."""
    dated = [any(map(DATE.search, row)) for row in rows]
    numeric = [any(map(_NUMBER.fullmatch, row)) for row in rows]
    data = dated if sum(dated) >= sum(numeric) / 2 and any(dated) else numeric
    if all(data[:3]) and not _is_word(rows[0][0] if rows else ""):
        return 0
    starts = [i for i in range(1, len(data)) if data[i] and not data[i - 1]]
    runs = [list(itertools.takewhile(data.__getitem__, range(start, len(data)))) for start in starts]
    long = [run for run in runs if len(run) >= 3 or run[-1] == len(data) - 1]
    # Lines such as `Latitude,55.4` above a table look like data, but start with a word where the table does not.
    while len(long) > 1 and all(_is_word(rows[i][0]) for i in long[0]) and not _is_word(rows[long[1][0]][0]):
        del long[0]
    return (long or runs or [[1]])[0][0] if any(data) else None


def header_rows(above: Sequence[Row]) -> Sequence[Row]:
    """Of the rows above the data, the one of names, and any under it that give units or go on with the names."""
    top = len(above) - 1
    if top and len(above[top]) == len(above[top - 1]) and all(map(_is_clock_row, above[-2:])):
        return [[f"{a} - {b}" if _CLOCK.fullmatch(a) else a for a, b in zip(*above[-2:], strict=True)]]
    while top and (_gives_units(above[top]) or _goes_on(above[top], above[top - 1])):
        top -= 1
        if not _gives_units(above[top]):
            break
    return above[top:]


def _is_clock_row(row: Row) -> bool:
    """A day's intervals may have their starts in one row, and their ends in the next."""
    return sum(bool(_CLOCK.fullmatch(cell)) for cell in row) > 22


def _gives_units(row: Row) -> bool:
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in row) >= sum(map(bool, row))


def _goes_on(row: Row, upper: Row) -> bool:
    return not row[0] and len(row) == len(upper) > 2 and all(upper)


def _is_word(cell: str) -> bool:
    return bool(cell) and not DATE.search(cell) and not _NUMBER.fullmatch(cell)
