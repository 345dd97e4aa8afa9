"""The one way that tables are read: find the separator and the header, then take columns as text."""

import csv
import io
import itertools
import re
import statistics
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar

import polars as pl

from gridstake._core.errors import GridstakeError, listing, suggestion
from gridstake._series.sources import Source
from gridstake._series.text import memo
from gridstake._series.text.blocks import RowParser
from gridstake._series.text.files import Text, texts
from gridstake._series.text.glossary import in_english
from gridstake._series.text.layout import DATE, Opening, Row, header_rows

MAX_ROWS = 20_000_000
_WEB_PAGE = re.compile(rb"\s*<(!doctype|html|head|body|\?xml|!--|script|meta)", re.IGNORECASE)
_WORD_STARTS = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Za-z]{2})(?=\d)|(?<=\dm)(?=[A-Z][a-z]{2})"
)
_Read = TypeVar("_Read")


def plain(name: str) -> str:
    """A name without its case, spaces or punctuation: `Wind Speed (m/s)` is `wind_speed_m_s`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")


def with_words(*words: str) -> str:
    """A pattern for a line that has all of `words`, in any order, and whatever stands for their underscores."""
    return "^" + "".join(rf"(?=.*(?<![a-z0-9])(?:{word.replace('_', '[_ ]?')})(?![a-z0-9]))" for word in words) + ".+"


class Place(NamedTuple):
    """How messages point into a table."""

    name: str
    columnar: bool = False
    """Its rows count from 0, as in pandas and polars."""

    def at(self, line: int) -> str:
        if not self.columnar:
            return f"{self.name}, line {line:,}"
        return self.name if line < 2 else f"{self.name}, row {line - 2:,}"


class Sheet:
    """One table, of which only the first lines have been read. `select` reads the rest, once."""

    def __init__(self, text: Text, source: Source) -> None:
        self.name = text.name
        self.source = source
        self._typed, self.place = text.typed, Place(text.name, text.columnar)
        first = next(text.blocks, b"")
        self._blocks = itertools.chain([first], text.blocks)
        if _WEB_PAGE.match(first):
            raise self.error(1, _not_a_table(first))
        if not first or first.isspace():
            raise self.error(1, "the file is empty. Download or save it again, or leave it out of `files`.")
        self._origin = text.origin if memo.is_remembering() else None
        self._opening: Opening = memo.recall((self._origin, "opening")) or Opening(first, typed=text.typed)
        if self._origin:
            memo.hold((self._origin, "opening"), self._opening, self._opening.size)
        self._lines, self.separator = self._opening.lines, self._opening.separator
        self.names: list[str] = []
        """The headings as written."""
        self._selected: Mapping[str, int] = {}
        self.header: list[str] = []
        """The same, each with whatever else the file says of its column, such as a unit in the row below."""
        self._top = 0
        self.body = 0
        """How many lines come before the first row."""

    def error(self, line: int, message: str) -> GridstakeError:
        return GridstakeError(f"{self.place.at(line)}: {message}")

    def cells(self, index: int) -> list[str]:
        """The cells of one of the first lines, counting from 0."""
        return list(self._opening.cells(index, self.separator))

    def opening_rows(self) -> Iterator[list[str]]:
        """The first rows that are not empty, from under the header if that is known."""
        return filter(any, map(self.cells, range(self.body, len(self._lines))))

    def opening(self, lines: int) -> str:
        return "\n".join(self._lines[:lines]).strip()

    def filled_lines(self, first: int, count: int) -> list[int]:
        """The numbers of the next `count` lines that are not empty, from `first` on."""
        found = list(itertools.islice((i for i in range(first, len(self._lines)) if any(self.cells(i))), count))
        if len(found) < count:
            raise self.error(len(self._lines), "the file stops within its header. Download or save it again.")
        return found

    def fields(self, line: int) -> dict[str, str]:
        """A row of names, with the row of values under it."""
        names, values = map(self.cells, self.filled_lines(line, 2))
        return dict(zip(map(plain, names), values, strict=False))

    def number(self, fields: Mapping[str, str], name: str) -> float:
        try:
            return float(fields[name].replace(",", ".").replace("\u2212", "-").strip("'=\""))
        except (KeyError, ValueError):
            raise self.error(1, f"the header gives no number for '{name}'. Download or save the file again.") from None

    def as_csv(self, line: int, width: int) -> str:
        """A line's first cells with plain commas and points, whatever a spreadsheet has made of them."""
        cells = [re.sub(r"^(-?\d+),(\d+)$", r"\1.\2", cell).replace(",", " ") for cell in self.cells(line)]
        return ",".join([*cells, *[""] * width][:width])

    def read_by(self, reader: Callable[[io.StringIO], _Read], text: str, kind: str) -> _Read:
        """Have a library's reader make sense of some opening lines."""
        try:
            return reader(io.StringIO(text))
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise self.error(
                1, f"this looks like {kind}, but its first lines are not as that format has them. Download it again."
            ) from error

    @property
    def preamble(self) -> str:
        """The lines above the header, in lower case."""
        return "\n".join(self._lines[: self._top]).lower()

    def preamble_rows(self) -> list[list[str]]:
        return [row for line in range(self._top) if any(row := self.cells(line))]

    def first_rows(self) -> Iterator[tuple[int, Row]]:
        """The opening lines that are not empty, each with its number, whatever the header."""
        rows = (self._opening.cells(line, self.separator) for line in range(len(self._lines)))
        return ((line, row) for line, row in enumerate(rows) if any(row))

    def turned(self, header: int, *headings: Row) -> "Sheet":
        """The table from line `header` down, with its columns as rows. `headings` take the place of that line."""
        if not self._opening.is_whole:
            raise self.error(
                header + 1, "this table runs across the page, and is too long to turn. Give it in columns."
            )
        rows = [*(headings or [self.cells(header)]), *(row for line, row in self.first_rows() if line > header)]
        width = max(place for place, cell in enumerate(rows[0]) if cell) + 1
        for line, row in self.first_rows():
            if line > header and (len(row) < width or any(row[width:])) and sum(map(bool, row)) > 2:
                raise self.error(line + 1, f"{len(row)} cells under {width} headings. Is the file cut short?")
        text = io.StringIO()
        writer = csv.writer(text, delimiter="," if self._typed else ";", lineterminator="\n")
        down = [*itertools.islice(itertools.zip_longest(*rows, fillvalue=""), width)]
        writer.writerows([*(self.cells(line) for line in range(header)), *down])
        found = Sheet(Text(f"{self.name} (turned)", iter([text.getvalue().encode()]), self._typed), self.source)
        found.separator = "," if self._typed else ";"
        found.use_header(header)
        return found

    def is_note(self) -> bool:
        """Whether this is a short text or table with next to no dates in it, such as comes beside data."""
        dated = sum(bool(re.search(r"\d:\d\d|\d{8}", line) or DATE.search(line)) for line in self._lines)
        counted = sum(line.lstrip(' "-')[:1].isdigit() for line in self._lines)
        if any(len(re.findall(r"\d[,;\t]", line)) > 22 for line in self._lines):
            return False  # A day's hours along a row.
        return len(self._lines) < 100 and dated < 3 and counted < 24 and self.search(r"\b(time|date|badc)", 1) is None

    def search(self, pattern: str, lines: int | None = None) -> int | None:
        """The first of the opening lines, or of the first `lines` of them, that matches in lower case."""
        return self._opening.search(pattern, lines)

    def use_header(self, index: int) -> None:
        self.names = self.cells(index)
        self.header, self._top = list(self.names), index
        self.body = next(line for line in itertools.count(index + 1) if line not in self._opening.run_on)

    def use_header_matching(self, pattern: str, after: int = -1) -> int:
        """Take the first line that matches for the header, and let it show the separator. Returns its number."""
        index = next((i for i, line in enumerate(self._lines) if i > after and re.search(pattern, line.lower())), None)
        if index is None:
            raise self.error(1, "the file has no table after its opening lines. Download it again.")
        bare = re.sub(r'"[^"]*"', "", self._lines[index])
        self.separator = max(",;\t|", key=bare.count) if re.search(r"[,;\t|]", bare) else self.separator
        self.use_header(index)
        self.names[0] = self.header[0] = self.names[0].lstrip("# ")
        return index

    def use_no_header(self, width: int, first_line: int = 0, names: Sequence[str] = ()) -> None:
        self.names = [*names, *(f"column {index}" for index in range(len(names), width))]
        self.header, self.body = list(self.names), first_line

    def describe(self, column: int | None, words: str) -> None:
        """Add what a format knows of a column, if the table has it, to its heading."""
        if column is not None and column < len(self.header):
            self.header[column] = f"{self.header[column]} {words}".strip()

    def sample(self, column: int, rows: int = 200) -> list[str]:
        """The column's cells in the first `rows`, without the empty ones."""
        first = (row for line, row in self.first_rows() if line >= self.body)
        return [cell for row in itertools.islice(first, rows) for cell in row[column : column + 1] if cell]

    def is_text(self, column: int) -> bool:
        """Whether the column's first cells are all words."""
        cells = self.sample(column)
        return bool(cells) and not any(
            re.match(r"[-+\u2212£$€¥.,'=\" ]*\d|(?i:nan?|n/a|null)$", cell) for cell in cells
        )

    def whole_lines(self) -> pl.DataFrame:
        """Every `line` that is not empty, as `text`, for a format of fixed widths."""
        text = pl.concat(pl.Series("text", block.decode().removesuffix("\n").split("\n")) for block in self._blocks)
        return text.to_frame().with_row_index("line", 1).filter(pl.col("text").str.strip_chars() != "")

    def find_header(self) -> None:
        """Take the last row of words above the first run of data, with its row of units if it has one."""
        above = self._opening.above_data(self.separator)
        if not (above := above or ([0] if self.place.columnar else above)):
            problem = "there is no table of numbers here" if above is None else "there is no header"
            raise self.error(1, f"{problem}. Give a table whose first row names its columns.")
        self.use_header(above[-1])
        stack = header_rows([self.cells(line) for line in above])
        self._top = above[-len(stack)]
        self.names = [stack[0][0].lstrip("# "), *stack[0][1:]]
        columns = itertools.zip_longest(self.names, *stack[1:], fillvalue="")
        self.header = [" ".join(filter(None, parts)) for parts in columns]
        self.names += [""] * (len(self.header) - len(self.names))

    def find(self, *names: str) -> int | None:
        """The column that has the first of `names` to be present, with or without the unit written under it."""
        for name, headings in itertools.product(map(plain, names), (self.header, self.names)):
            known = _plain_header(tuple(headings))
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

    def clock_parts(self, *names: str) -> list[int]:
        """The columns of a stamp that comes in parts, with its minute if it has one."""
        return [*map(self.require, names), *([] if (minute := self.find("minute")) is None else [minute])]

    def matching(self, pattern: str) -> list[int]:
        """The columns whose plain name holds `pattern` as whole words. `HourUTC` counts as one word, and as two.

        A word of another language counts as its English too.
        """
        return list(_matching(tuple(self.header), pattern))

    def narrowed(self, columns: Sequence[int], *patterns: str) -> list[int]:
        """Those of `columns` that match the first pattern to match any; failing that, all of them."""
        found = ([i for i in self.matching(pattern) if i in columns] for pattern in patterns)
        return next(filter(None, found), list(columns))

    def dated_columns(self) -> list[int]:
        """The columns that hold a date in the first row."""
        return list(_dated(tuple(next(self.opening_rows(), [])[: len(self.header) or None])))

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
        cells = "\n".join(cell for row in itertools.islice(self.opening_rows(), 100) for cell in row)
        shown = [mark for mark in ".," if re.search(shows_decimal(mark), cells, re.MULTILINE)]
        return shown[0] if len(shown) == 1 else None

    @cached_property
    def may_have_decimal_commas(self) -> bool:
        """Whether a point may mark thousands. A file with commas between its cells is spared the search."""
        if self.separator == ";" or self.source.decimal:
            return self.source.decimal != "."
        rows = "\n".join(self._lines[self.body : self.body + 100])
        return (self.separator != "," or bool(re.search(r'"[\d.]+,\d+"', rows))) and self.decimal == ","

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
        self._selected = columns
        return self._shared(columns) if self._origin else self._parse(columns)

    def _parse(self, columns: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        return RowParser(self.separator, len(self.header), columns, self.error).scan(self._blocks, self.body)

    def _shared(self, columns: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        """The first series parses its own columns. A second shows that more may follow, and parses all that fit."""
        key, room = (self._origin, self.separator, len(self.header), self.body), 3 * memo.MOST_BYTES // 4
        held: list[pl.DataFrame] | None = memo.recall(key)
        wanted = list(dict.fromkeys(columns.values()))
        if held and all(str(index) in held[0].columns for index in wanted):
            yield from (_picked(part, columns) for part in held)
            return
        if held:
            sizes = [memo.size_of(*(part[name] for part in held)) for name in held[0].columns[1:]]
            fit = int(0.8 * max(0, room - max(sizes)) / max(statistics.median_low(sizes), 1))
            following = [*range(max(wanted), len(self.header)), *range(max(wanted))]
            wanted = list(dict.fromkeys([*wanted, *following[:fit]]))
            memo.hold(key, held := None, 0)
        parts: list[pl.DataFrame] = []
        size = 0
        for part in self._parse({str(index): index for index in wanted}):
            size += memo.size_of(part)
            parts = [*parts, part] if size <= room else []
            yield _picked(part, columns)
        memo.hold(key, parts, memo.size_of(*parts))

    def refuse_another_header(self, notes: pl.DataFrame) -> None:
        """Among selected rows that are not data, a header must be the first one again, as joined files may differ."""
        names = dict(enumerate(_plain_header(tuple(self.names))))
        for row in notes.filter(pl.col("time").is_not_null()).iter_rows(named=True):
            if not plain(row["time"]) or plain(row["time"]) not in names.values():
                continue
            for key, index in self._selected.items():
                if plain(row[key] or "") != names.get(index, ""):
                    raise self.error(
                        row["line"],
                        f"a new header starts here, with '{row[key] or ''}' in place of '{self.header[index]}'. "
                        "Save each table as a file of its own.",
                    )


def sheets(source: Source) -> Iterator[Sheet]:
    """Every table in the source's files."""
    for path in source.paths():
        for text in texts(path, source):
            yield Sheet(text, source)


def _not_a_table(markup: bytes) -> str:
    if len(re.findall(rb"(?i)<(tr|row)\b", markup[:200_000])) > 24:
        return (
            "this is a table in HTML or XML, whatever its name. Open it in a spreadsheet, and save it as CSV or xlsx."
        )
    if not re.search(rb"(?i)<(!doctype html|html|head|body|script|meta)\b", markup[:2000]) and len(markup) > 2000:
        return "this is XML, which gridstake does not read. Ask its publisher for CSV."
    return "this is a web page, not data; a login page, perhaps. Log in and download it again."


def _picked(part: pl.DataFrame, columns: Mapping[str, int]) -> pl.DataFrame:
    """Some of the columns of `part`, which are named by their places, without the rows that they leave empty."""
    cells = pl.DataFrame([part["line"], *(part[str(index)].alias(name) for name, index in columns.items())])
    if all(cells[name].has_nulls() for name in columns):
        return cells.filter(pl.any_horizontal(pl.col(*columns).is_not_null()))
    return cells


def shows_decimal(mark: str) -> str:
    """A pattern for numbers in which `mark` can only be the decimal mark."""
    this, other = re.escape(mark), re.escape("," if mark == "." else ".")
    return rf"^[-+]?(\d*{this}(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}){this}\d+|\d+({other}\d{{3}})+{this}\d+)$"


@lru_cache(maxsize=16)
def _plain_header(header: tuple[str, ...]) -> list[str]:
    return [plain(name) for name in header]


@lru_cache(maxsize=16)
def _dated(row: tuple[str, ...]) -> list[int]:
    return [i for i, cell in enumerate(row) if DATE.search(cell)]


@lru_cache(maxsize=256)
def _matching(header: tuple[str, ...], pattern: str) -> list[int]:
    words = re.compile(rf"(^|_)({pattern})(_|$)", re.MULTILINE)
    return [i for i, name in enumerate(_worded(header)) if words.search(name)]


@lru_cache(maxsize=16)
def _worded(header: tuple[str, ...]) -> list[str]:
    return [f"{plain(name)}\n{in_english(plain(_WORD_STARTS.sub(' ', name)))}" for name in header]
