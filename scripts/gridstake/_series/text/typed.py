"""Tables whose cells have types, rewritten as CSV: workbooks, Parquet and JSON."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import polars as pl

from gridstake._core.errors import GridstakeError, listing, suggestion, warn
from gridstake._series.sources import Series, Source
from gridstake._series.text.layout import DATE

_LONE_TIME = r"^1899-12-3[01][ T]"
"""A spreadsheet gives a lone time of day this date."""
_MOST_DATES_IN_NOTES = 5


def cut_short(name: str) -> GridstakeError:
    return GridstakeError(f"{name}: the file is cut short or damaged. Download or save it again.")


def worksheet(name: str, content: bytes, source: Source) -> tuple[str, bytes]:
    """The title and the table of the study's `sheet`, or of the only one that can be meant."""
    import fastexcel

    try:
        book = fastexcel.read_excel(content)
        titles = [t for t in book.sheet_names if source.sheet is None or t.lower() == source.sheet.lower()]
        if not titles:
            raise GridstakeError(
                f"{name}: no sheet '{source.sheet}'. {suggestion(source.sheet or '', book.sheet_names)}"
            )
        sheets = {t: book.load_sheet(t, header_row=None, skip_rows=0, dtypes="string").to_polars() for t in titles}
    except fastexcel.FastExcelError as error:
        raise cut_short(name) from error
    filled = [title for title, cells in sheets.items() if cells.height and cells.width > 1] or titles[:1]
    if len(filled) > 1 and isinstance(source, Series):
        series = [title for title in filled if not _is_notes(sheets[title])]
        if len(series) == 1:
            others = listing(title for title in filled if title not in series)
            warn(f"{name}: sheet {series[0]} was read, and not {others}. Set `sheet` to confirm or change that.")
            filled = series
    if len(filled) > 1:
        raise GridstakeError(f"{name}: sheets {listing(filled)} all hold tables. Name one with `sheet`.")
    # With no line ends in cells, the lines that messages name are the sheet's rows.
    cells = sheets[filled[0]].select(pl.all().str.replace_all(r"[\r\n]+", " "))
    if cells.width and cells.head(100).select(pl.any_horizontal(pl.all().str.contains(_LONE_TIME)).any()).item():
        cells = cells.select(pl.all().str.replace(_LONE_TIME, "").str.replace(r"^1900-01-01[ T]00:", "24:"))
    return filled[0], cells.write_csv(include_header=False).encode()


def _is_notes(cells: pl.DataFrame) -> bool:
    """Short and narrow, with next to no dates."""
    if cells.height >= 100 or cells.width >= 23:
        return False
    dated = sum(any(cell and (DATE.search(cell) or cell.startswith("1899")) for cell in row) for row in cells.rows())
    return dated <= _MOST_DATES_IN_NOTES


def parquet(name: str, stream: IO[bytes], most_bytes: int) -> Iterator[bytes]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(stream)
        if 8 * file.metadata.num_rows * file.metadata.num_columns > most_bytes:
            raise GridstakeError(
                f"{name}: holds over {most_bytes >> 30} GiB. Keep the columns and years that you need."
            )
        for index, batch in enumerate(file.iter_batches(batch_size=200_000)):
            # Arrow holds zoned times as UTC already, and allows zones that polars does not, such as +05:30.
            in_utc = [
                column.cast(pa.timestamp(column.type.unit, "UTC")) if getattr(column.type, "tz", None) else column
                for column in batch.columns
            ]
            rows = pl.DataFrame(pa.table(in_utc, names=batch.schema.names)).select(
                ~(pl.selectors.nested() | pl.selectors.binary() | pl.selectors.duration())
            )
            yield rows.with_columns(pl.selectors.float().fill_nan(None)).write_csv(include_header=index == 0).encode()
    except (pa.ArrowException, OSError, pl.exceptions.PolarsError) as error:
        raise cut_short(name) from error


def csv_of(columns: Mapping[str, Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue()


def records_as_csv(reply: Any) -> str | None:
    """A list of rows, alone or under `data` or `records`, as many services send them."""
    rows = reply.get("data", reply.get("records")) if isinstance(reply, dict) else reply
    if not (isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)):
        return None
    return csv_of(
        {name: [row.get(name) for row in rows] for name in dict.fromkeys(name for row in rows for name in row)}
    )
