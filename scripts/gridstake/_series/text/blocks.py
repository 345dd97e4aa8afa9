"""The rows of a table, a block of text at a time, as columns of trimmed text."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from gridstake._core.errors import GridstakeError

PADDING = ' \t\r\n"\u00a0\u202f\u200b'


def after_lines(block: bytes, lines: int) -> int:
    """Where the text goes on after its first `lines` lines."""
    position = 0
    for _ in range(lines):
        position = block.find(b"\n", position) + 1 or len(block)
    return position


def _count(block: bytes | memoryview, character: str) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(character)))


def _quotes_span_lines(block: bytes) -> bool:
    codes = np.frombuffer(block, np.uint8)
    quotes, line_ends = (np.flatnonzero(codes == ord(mark)) for mark in '"\n')
    return bool(len(quotes) % 2 or (np.searchsorted(quotes, line_ends) % 2).any())


def _without_stray_quotes(block: bytes, separator: str) -> bytes:
    """A quotation mark within a cell, as in 6" mast, would otherwise swallow every row up to the next one."""
    quoted = rb'((?:^|(?<=%b)) *=?"[^"]*+(?:""[^"]*+)*"?)|"' % re.escape(separator.encode())
    return re.sub(quoted, rb"\1", block, flags=re.MULTILINE)


@dataclass(frozen=True)
class RowParser:
    separator: str
    width: int
    columns: Mapping[str, int]
    """The name to give each column that is wanted, and its place."""
    error: Callable[[int, str], GridstakeError]

    def scan(self, blocks: Iterator[bytes], skip: int) -> Iterator[pl.DataFrame]:
        """The rows after the first `skip` lines, each with its `line`. An empty cell is null."""
        line, open_quote = skip + 1, b""
        for number, whole in enumerate(blocks):
            block = open_quote + (whole if number else whole[after_lines(whole, skip) :])
            open_quote = b""
            if b'"' in block and _quotes_span_lines(block):
                block = _without_stray_quotes(block, self.separator)
                if _count(block, '"') % 2 and len(block) < 2 * len(whole):
                    open_quote = block
                    continue
            yield self._parse(block, line)
            line += _count(block, "\n")
        if open_quote:
            odd = next(i for i, row in enumerate(open_quote.split(b"\n")) if row.count(b'"') % 2)
            raise self.error(line + odd, "a quotation mark is never closed. Is the file cut short? Mend the line.")

    def _parse(self, block: bytes, line: int) -> pl.DataFrame:
        separator = self.separator
        if separator == " ":
            block, separator = re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", block)), "\t"
        # Counting separators clears most blocks at once. Lines after the last one hold no cells to count.
        rows = memoryview(block)[: block.find(b"\n", block.rfind(separator.encode())) + 1]
        if not rows or block[-1:] != b"\n" or _count(rows, separator) != (self.width - 1) * _count(rows, "\n"):
            self._check_widths(block, separator, line)
        try:
            cells = pl.scan_csv(
                block,
                has_header=False,
                separator=separator,
                schema={str(index): pl.String for index in range(self.width)},
                truncate_ragged_lines=True,
                extra_columns="ignore",
                missing_columns="insert",
                raise_if_empty=False,
            )
            text = {name: pl.col(str(index)).str.strip_chars(PADDING) for name, index in self.columns.items()}
            if b'="' in block or b"'" in block:
                # A spreadsheet's ways of keeping digits as text: ="0908" and '0908.
                text = {name: cell.str.replace(r"""^(?:="|')([-+]?\d)""", "$1") for name, cell in text.items()}
            return (
                cells.select(**{name: pl.when(cell != "").then(cell) for name, cell in text.items()})
                .with_row_index("line", line)
                .filter(pl.any_horizontal(pl.col(*self.columns).is_not_null()))
                .collect(engine="in-memory")
            )
        except pl.exceptions.PolarsError as error:
            raise self.error(line, "the rows from here on have stray quotation marks. Save it as CSV again.") from error

    def _check_widths(self, block: bytes, separator: str, line: int) -> None:
        """Refuse a row that spills past the header, unless it is a comment, and a last row that stops short."""
        rows = pl.Series([block.decode()]).str.replace_all(r'"[^"]*"', "q").str.split("\n")[0]
        filled = rows.str.strip_chars_end(f"{separator} \r").str.count_matches(separator, literal=True) + 1
        if (long := ((filled > self.width) & ~rows.str.starts_with("# ")).arg_true()).len():
            raise self.error(
                line + long[0],
                f"{filled[long[0]]} cells under {self.width} headings. Mend the row; "
                "a number with a comma in it needs quotes.",
            )
        widths = [row.count(separator) for row in rows.tail(2)]
        if widths[-1] < min(widths[0], self.width - 1) and rows[-1].lstrip('q "')[:1].isdigit():
            raise self.error(line + rows.len() - 1, "the file stops in the middle of a row. Download it again.")
