"""Any file that holds a table, as blocks of whole lines of UTF-8 text.

A file is known by its first bytes, never by its name. Workbooks and Parquet become CSV here, so that
everything after this point has one case to deal with. Blocks keep memory flat for files of any size.
"""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple, cast

import polars as pl

from gridstake._core.errors import GridstakeError, listing, suggestion, warn
from gridstake._series.sources import Source

MAX_BYTES = 16 << 30
MAX_WORKBOOK_BYTES = 1 << 30
MAX_PACKING = 200
"""Real tables shrink about tenfold. A large file that unpacks this far is not one."""
_BLOCK = 16 << 20
_MAX_NESTING = 3
_DOCUMENT = re.compile(r"read_?me|licen[cs]e|.*\.(pdf|docx?|md|png|jpe?g|py|r|ipynb|kml|kmz|ya?ml)$", re.IGNORECASE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Text(NamedTuple):
    name: str
    """The file, and the member or sheet within it, as messages name it."""
    blocks: Iterator[bytes]
    typed: bool = False
    """It came from a format with real numbers, so its decimal mark is a point."""


def is_document(name: str) -> bool:
    return bool(_DOCUMENT.match(name))


def texts(path: Path, source: Source) -> Iterator[Text]:
    """Each table in a file. Read one to its end, or give it up, before asking for the next."""
    try:
        size = path.stat().st_size
        _check_size(str(path), size, size)
        with path.open("rb") as stream:
            yield from _unpack(str(path), stream, size, source, _MAX_NESTING)
    except (PermissionError, FileNotFoundError) as error:
        raise GridstakeError(f"{path}: {error.strerror}. Check that you can open the file.") from error


def _check_size(name: str, unpacked: int, packed: int, limit: int = MAX_BYTES) -> None:
    if unpacked > min(limit, max(MAX_PACKING * packed, 16 * _BLOCK)):
        raise GridstakeError(
            f"{name}: holds {unpacked / 1e6:,.0f} MB or more. The limit is {limit >> 30} GiB, and {MAX_PACKING} "
            "times a file's packed size. Check that it is the right file, or split it into plain CSV files."
        )


def _cut_short(name: str) -> GridstakeError:
    return GridstakeError(f"{name}: the file is cut short or damaged. Download or save it again.")


def _read(name: str, stream: IO[bytes], size: int) -> bytes:
    try:
        return stream.read(size)
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise _cut_short(name) from error


def _unpack(name: str, stream: IO[bytes], packed: int, source: Source, depth: int) -> Iterator[Text]:
    start = _read(name, stream, 512)
    stream.seek(0)
    if depth and start.startswith(b"\x1f\x8b"):
        yield from _unpack(name, cast(IO[bytes], gzip.GzipFile(fileobj=stream)), packed, source, depth - 1)
    elif depth and start.startswith(b"PK\x03\x04"):
        yield from _members(name, stream, packed, source, depth - 1)
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        yield _worksheet(name, stream, source)
    elif start.startswith(b"PAR1"):
        yield Text(name, _parquet(name, stream), typed=True)
    else:
        yield Text(name, _whole_lines(name, _utf8(name, stream, start, packed, source)))


def _members(name: str, stream: IO[bytes], packed: int, source: Source, depth: int) -> Iterator[Text]:
    try:
        archive = zipfile.ZipFile(stream)
    except zipfile.BadZipFile as error:
        raise _cut_short(name) from error
    members = sorted(archive.infolist(), key=lambda member: member.filename)
    workbook = any(member.filename in ("xl/workbook.xml", "content.xml") for member in members)
    unpacked = sum(member.file_size for member in members)
    _check_size(name, unpacked, packed, MAX_WORKBOOK_BYTES if workbook else MAX_BYTES)
    if workbook:
        yield _worksheet(name, stream, source)
        return
    for member in members:
        if member.is_dir() or any(part.startswith((".", "__MACOSX")) for part in Path(member.filename).parts):
            continue
        if is_document(Path(member.filename).name):
            warn(f"{name}: passed over {member.filename}, which is named as a document and not a table.")
            continue
        try:
            content = archive.open(member)
        except (RuntimeError, zipfile.BadZipFile) as error:
            raise GridstakeError(f"{name}: cannot open {member.filename} in it. Unzip it first.") from error
        with content:
            yield from _unpack(f"{name} ({member.filename})", content, packed, source, depth)


def _worksheet(name: str, stream: IO[bytes], source: Source) -> Text:
    import fastexcel

    stream.seek(0)
    try:
        book = fastexcel.read_excel(_read(name, stream, MAX_WORKBOOK_BYTES))
        titles = [t for t in book.sheet_names if source.sheet is None or t.lower() == source.sheet.lower()]
        if not titles:
            raise GridstakeError(
                f"{name}: no sheet '{source.sheet}'. {suggestion(source.sheet or '', book.sheet_names)}"
            )
        sheets = [book.load_sheet(title, header_row=None, skip_rows=0, dtypes="string") for title in titles]
    except fastexcel.FastExcelError as error:
        raise _cut_short(name) from error
    filled = [sheet for sheet in sheets if sheet.height and sheet.width > 1] or sheets[:1]
    if len(filled) > 1:
        raise GridstakeError(
            f"{name}: sheets {listing(sheet.name for sheet in filled)} all hold tables. Name one with `sheet`."
        )
    # With no line ends in cells, the lines that messages name are the sheet's rows.
    cells = filled[0].to_polars().select(pl.all().str.replace_all(r"[\r\n]+", " "))
    text = cells.write_csv(include_header=False).encode()
    return Text(f"{name} (sheet {filled[0].name})", iter([text]), typed=True)


def _parquet(name: str, stream: IO[bytes]) -> Iterator[bytes]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(stream)
        cells = file.metadata.num_rows * file.metadata.num_columns
        _check_size(name, 8 * cells, MAX_BYTES)
        for index, batch in enumerate(file.iter_batches(batch_size=200_000)):
            text = io.BytesIO()
            rows = pl.DataFrame(batch).select(
                ~(pl.selectors.nested() | pl.selectors.binary() | pl.selectors.duration())
            )
            rows.write_csv(text, include_header=index == 0)
            yield text.getvalue()
    except (pa.ArrowException, OSError, pl.exceptions.PolarsError) as error:
        raise _cut_short(name) from error


def _encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark shows; or UTF-16, where every other byte is zero."""
    if marked := next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None):
        return marked
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > 0.8 * len(half) and start.count(0) < 0.6 * len(start):
            return encoding
    return None


def _utf8(name: str, stream: IO[bytes], start: bytes, packed: int, source: Source) -> Iterator[bytes]:
    stated = _encoding(start) or source.encoding
    decoder = codecs.getincrementaldecoder(stated or "utf-8")()
    plain = not (stated or "").startswith(("utf-16", "utf-32"))
    read = 0
    while block := _read(name, stream, _BLOCK):
        read += len(block)
        _check_size(name, read, packed)
        if plain and b"\0" in block:
            raise GridstakeError(
                f"{name}: not a table. Give CSV, TSV, xlsx or Parquet, plain or in gzip or zip; "
                "if it is one of those, it is damaged."
            )
        if plain and block.isascii():
            yield block
            continue
        try:
            text = decoder.decode(block)
        except UnicodeError as error:
            if stated:
                raise GridstakeError(f"{name}: not {stated} text. Set `encoding`, or save it as UTF-8.") from error
            warn(f"{name} is not UTF-8 and was read as Windows-1252. Set `encoding` to confirm or correct that.")
            decoder = codecs.getincrementaldecoder("cp1252")(errors="replace")
            text = decoder.decode(block)
        yield text.replace("\ufeff", "").encode()


def _whole_lines(name: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Cut at line ends. Only the last block can lack one, which is how a cut file shows."""
    block = b""
    for piece in pieces:
        if block:
            cut = block.rfind(b"\n") + 1
            if not cut:
                raise GridstakeError(f"{name}: not a table, as it has no line ends. Check the file.")
            yield block[:cut]
            block = block[cut:]
        block += piece if b"\n" in piece else piece.replace(b"\r", b"\n")
    yield block.rstrip(b"\x1a")
