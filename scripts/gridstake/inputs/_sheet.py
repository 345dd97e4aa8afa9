"""The one way that tables are read: find the separator and the header, then take columns as text."""

import csv
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np
import polars as pl

from gridstake._errors import GridstakeError, listing, suggestion
from gridstake.inputs._files import Text, texts
from gridstake.study._sources import Source

MAX_ROWS = 20_000_000
_HEAD_LINES = 400
_PADDING = ' \t\r\n"\u00a0\u202f\u200b'
_DATE = re.compile(r"\d{1,4}[-/. ]+(\d{1,2}|[^\W\d]{3,9})[-/., ]+\d{2,4}|^[^\W\d]{3,9}\.? \d{1,2},? \d{4}")
_NUMBER = re.compile(r"[-+\u2212]?[\d.,]*\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|kn|kts?|knots|m/s|km/h|mph|[kmg]wh?|utc|deg.*|°.*|%|-", re.IGNORECASE)
_BROKEN_ROW = re.compile(rb'(?m)^(?:[^"\n]*+"[^"\n]*+")*+[^"\n]*+"[^"\n]*+\n[^"]{0,500}".*')
_WEB_PAGE = re.compile(rb"\s*<(!doctype|html|head|body|\?xml|!--|script|meta)", re.IGNORECASE)


def plain(name: str) -> str:
    """A name without its case, spaces or punctuation: `Wind Speed (m/s)` is `wind_speed_m_s`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")


class Sheet:
    """One table, of which only the first lines have been read. `select` reads the rest, once."""

    def __init__(self, text: Text, source: Source) -> None:
        self.name = text.name
        self.source = source
        self._typed = text.typed
        first = next(text.blocks, b"")
        self._blocks = itertools.chain([first], text.blocks)
        if _WEB_PAGE.match(first):
            raise self.error(1, "this is a web page, not data; a login page, perhaps. Log in and download it again.")
        if not first or first.isspace():
            raise self.error(1, "the file is empty. Download or save it again, or leave it out of `files`.")
        self._lines = _first_lines(first).decode().replace("\r", "").split("\n")
        self._lowered = "\n".join(self._lines).lower()
        self.separator = "," if text.typed else _separator(self._lines)
        self.header: list[str] = []
        """The names of the columns, as written."""
        self.body = 0
        """How many lines come before the first row."""

    def error(self, line: int, message: str) -> GridstakeError:
        return GridstakeError(f"{self.name}, line {line:,}: {message}")

    def cells(self, index: int) -> list[str]:
        """The cells of one of the first lines, counting from 0."""
        return [cell.strip(_PADDING) for cell in _split(self._lines[index], self.separator)]

    def first_row(self) -> list[str]:
        return next((row for row in map(self.cells, range(len(self._lines))) if any(row)), [])

    def search(self, pattern: str) -> int | None:
        """The first of the opening lines that, in lower case, matches."""
        found = re.search(pattern, self._lowered, re.MULTILINE)
        return None if found is None else self._lowered.count("\n", 0, found.end())

    def use_header(self, index: int) -> None:
        self.header, self.body = self.cells(index), index + 1

    def find_header(self) -> None:
        """Take the last row of words above the first run of data, with its row of units if it has one."""
        rows = {i: row for i in range(len(self._lines)) if any(row := self.cells(i))}
        dated = [any(map(_DATE.search, row)) for row in rows.values()]
        numeric = [any(map(_NUMBER.fullmatch, row)) for row in rows.values()]
        data = dated if sum(dated) >= sum(numeric) / 2 and any(dated) else numeric
        first = next((i for i in range(len(data)) if all(data[i : i + 3]) and i and not data[i - 1]), None)
        if all(data[:3]) and not any(_is_word(cell) for cell in self.first_row()[:1]):
            first = 0
        if first is None and any(data):
            first = next((i for i in range(1, len(data)) if data[i] and not data[i - 1]), 1)
        if not first:
            problem = "there is no header" if first == 0 else "there is no table of numbers here"
            raise self.error(1, f"{problem}. Give a table whose first row names its columns.")
        above = list(rows)[:first]
        self.use_header(above[-1])
        units = [cell for cell in self.header if cell]
        if len(above) > 1 and 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in units) >= len(units):
            pairs = itertools.zip_longest(rows[above[-2]], self.header, fillvalue="")
            self.header = [f"{name} {unit}".strip() for name, unit in pairs]
        self.header[0] = self.header[0].lstrip("# ")

    def find(self, *names: str) -> int | None:
        """The column that has the first of `names` to be present."""
        known = _plain_header(tuple(self.header))
        for name in map(plain, names):
            if known.count(name) > 1:
                raise self.error(self.body, f"two columns are named '{name}'. Rename or remove one.")
            if name in known:
                return known.index(name)
        return None

    def require(self, *names: str) -> int:
        if (index := self.find(*names)) is None:
            hint = suggestion(names[0], filter(None, self.header))
            raise self.error(self.body, f"there is no column '{names[0]}'. {hint}")
        return index

    def matching(self, pattern: str) -> list[int]:
        """The columns whose plain name holds `pattern` as whole words."""
        words = re.compile(rf"(^|_)({pattern})(_|$)")
        return [i for i, name in enumerate(_plain_header(tuple(self.header))) if words.search(name)]

    def dated_columns(self) -> list[int]:
        """The columns that hold a date in the first row."""
        rows = map(self.cells, range(self.body, len(self._lines)))
        return [i for i, cell in enumerate(next(filter(any, rows), [])) if _DATE.search(cell)]

    def choose(self, candidates: Sequence[int], what: str, key: str) -> int:
        """The only candidate; or a refusal that names the key that settles it."""
        if len(candidates) == 1:
            return candidates[0]
        names = [self.header[i] for i in candidates] or filter(None, self.header)
        raise self.error(self.body, f"cannot tell which column is {what}. Set `{key}`; it has {listing(names)}.")

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, where the study says or the first rows show it."""
        if self._typed or self.source.decimal:
            return self.source.decimal or "."
        rows = range(self.body, min(len(self._lines), self.body + 100))
        cells = "\n".join(cell for index in rows for cell in self.cells(index))
        shown = [mark for mark in ".," if re.search(shows_decimal(mark), cells, re.MULTILINE)]
        return shown[0] if len(shown) == 1 else None

    def select(self, columns: Mapping[str, int]) -> pl.DataFrame:
        """The chosen columns as trimmed text, null where empty, with each row's `line`."""
        return self.gather(self.scan(columns))

    def gather(self, parts: Iterator[pl.DataFrame]) -> pl.DataFrame:
        kept, rows = [], 0
        for part in parts:
            kept.append(part)
            if (rows := rows + part.height) > MAX_ROWS:
                raise self.error(part["line"][-1], f"over {MAX_ROWS:,} rows. Give fewer years, or a longer step.")
        return pl.concat(kept)

    def scan(self, columns: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        """As `select`, a block at a time."""
        line, open_quote = self.body + 1, b""
        for number, whole in enumerate(self._blocks):
            block = open_quote + (whole if number else whole[_after(whole, self.body) :])
            open_quote = b""
            if b'"' in block and _count(block, '"') % 2 and len(block) < 2 * len(whole):
                open_quote = block
                continue
            yield self._parse(block, columns, line)
            line += _count(block, "\n")
        if open_quote:
            odd = next(i for i, row in enumerate(open_quote.split(b"\n")) if row.count(b'"') % 2)
            raise self.error(line + odd, "a quotation mark is never closed. Is the file cut short? Mend the line.")

    def _parse(self, block: bytes, columns: Mapping[str, int], line: int) -> pl.DataFrame:
        separator = self.separator
        if separator == " ":
            block, separator = re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", block)), "\t"
        # Counting separators clears most blocks at once. Lines after the last one hold no cells to count.
        rows = memoryview(block)[: block.find(b"\n", block.rfind(separator.encode())) + 1]
        if not rows or block[-1:] != b"\n" or _count(rows, separator) != (len(self.header) - 1) * _count(rows, "\n"):
            self._check_widths(block, separator, line)
        try:
            cells = pl.scan_csv(
                block,
                has_header=False,
                separator=separator,
                schema={str(index): pl.String for index in range(len(self.header))},
                truncate_ragged_lines=True,
                extra_columns="ignore",
                missing_columns="insert",
                raise_if_empty=False,
            )
            text = {name: pl.col(str(index)).str.strip_chars(_PADDING) for name, index in columns.items()}
            if b'="' in block or b"'" in block:
                # A spreadsheet's ways of keeping digits as text: ="0908" and '0908.
                text = {name: cell.str.replace(r"""^(?:="|')([-+]?\d)""", "$1") for name, cell in text.items()}
            return (
                cells.select(**{name: pl.when(cell != "").then(cell) for name, cell in text.items()})
                .with_row_index("line", line)
                .filter(pl.any_horizontal(pl.col(*columns).is_not_null()))
                .collect(engine="in-memory")
            )
        except pl.exceptions.PolarsError as error:
            raise self.error(line, "the rows from here on have stray quotation marks. Save it as CSV again.") from error

    def _check_widths(self, block: bytes, separator: str, line: int) -> None:
        """Refuse a row that spills past the header, and a last row that stops short."""
        rows = pl.Series([block.decode()]).str.replace_all(r'"[^"]*"', "q").str.split("\n")[0]
        filled = rows.str.strip_chars_end(f"{separator} \r").str.count_matches(separator, literal=True) + 1
        if (long := (filled > len(self.header)).arg_true()).len():
            raise self.error(
                line + long[0],
                f"{filled[long[0]]} cells under {len(self.header)} headings. Mend the row; "
                "a number with a comma in it needs quotes.",
            )
        widths = [row.count(separator) for row in rows.tail(2)]
        if widths[-1] < min(widths[0], len(self.header) - 1) and rows[-1].lstrip('q "')[:1].isdigit():
            raise self.error(line + rows.len() - 1, "the file stops in the middle of a row. Download it again.")


def sheets(source: Source) -> Iterator[Sheet]:
    """Every table in the source's files."""
    for path in source.paths():
        for text in texts(path, source):
            yield Sheet(text, source)


def shows_decimal(mark: str) -> str:
    """A pattern for numbers in which `mark` can only be the decimal mark."""
    this, other = re.escape(mark), re.escape("," if mark == "." else ".")
    return rf"^[-+]?(\d*{this}(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}){this}\d+|\d+({other}\d{{3}})+{this}\d+)$"


@lru_cache(maxsize=16)
def _plain_header(header: tuple[str, ...]) -> list[str]:
    return [plain(name) for name in header]


def _is_word(cell: str) -> bool:
    return bool(cell) and not _DATE.search(cell) and not _NUMBER.fullmatch(cell)


def _count(block: bytes | memoryview, character: str) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(character)))


def _after(block: bytes, lines: int) -> int:
    """Where the text goes on after its first `lines` lines."""
    position = 0
    for _ in range(lines):
        position = block.find(b"\n", position) + 1 or len(block)
    return position


def _first_lines(block: bytes) -> bytes:
    """Line ends within quotes move to the end of their row, which keeps it whole and later rows in place."""
    head = block[: _after(block, _HEAD_LINES)]
    if any(line.count(b'"') % 2 for line in head.split(b"\n")):
        head = _BROKEN_ROW.sub(lambda row: row[0].replace(b"\n", b" ") + b"\n" * row[0].count(b"\n"), head)
    return head


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _separator(lines: list[str]) -> str:
    """The mark that splits most of the later lines alike. A comma comes last, as numbers may hold one."""
    sample = [re.sub(r'"[^"]*"', "", line) for line in [line for line in lines if line.strip()][-20:]]
    for mark in ";\t|,":
        counts = Counter(bool(line.count(mark)) for line in sample[len(sample) // 3 :])
        if counts[True] > counts[False]:
            return mark
    return " " if any(len(line.split()) > 2 for line in sample[-3:]) else ","
