"""Any file that holds a table, as blocks of whole lines of UTF-8 text.

A file is known by its first bytes, never by its name. Workbooks, Parquet and NetCDF become CSV here, so that
everything after this point has one case to deal with. Blocks keep memory flat for files of any size.
"""

import codecs
import gzip
import io
import mmap
import re
import warnings
import zipfile
import zlib
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import IO, NamedTuple, cast

from gridstake._core.errors import GridstakeError, GridstakeWarning, listing, warn
from gridstake._series.sources import MAX_FILES, Series, Source, shown, too_many_files
from gridstake._series.text import memo, netcdf, typed

MAX_BYTES = 16 << 30
MAX_WORKBOOK_BYTES = 1 << 30
MAX_PACKING = 200
"""Real tables shrink about tenfold. A large file that unpacks this far is not one."""
_BLOCK = 16 << 20
_MAX_NESTING = 3
_DOCUMENT = re.compile(
    r"read_?me|licen[cs]e|lisez_?moi|lies_?mich|l[eé]eme|thumbs\.db|desktop\.ini"
    r"|.*\.(pdf|docx?|odt|rtf|pptx?|md|x?html?|css|js|xml|xsd|png|jpe?g|gif|svg|py|r|ipynb|kml|kmz|ya?ml|md5|sha\d*)$",
    re.IGNORECASE,
)
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n")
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
    columnar: bool = False
    """Its format names its columns, and has rows but no lines."""
    origin: Hashable = None
    """Tells it from every other text, so that what is parsed from it can be held."""


def is_document(name: str) -> bool:
    return bool(_DOCUMENT.match(name))


def texts(path: Path, source: Source) -> Iterator[Text]:
    """Each table in a file. Read one to its end, or give it up, before asking for the next."""
    try:
        status = path.stat()
        _check_size(shown(path), status.st_size, status.st_size)
        origin = (str(path.absolute()), str(path), status.st_mtime_ns, status.st_size, *_unpacking_keys(source))
        memo.turn_to(source.files)
        found = _held(path, source, origin) if memo.is_remembering() else None
        for number, text in enumerate(_streamed(path, source) if found is None else found):
            yield text._replace(origin=(origin, number))
    except (PermissionError, FileNotFoundError) as error:
        raise GridstakeError(f"{path}: {error.strerror}. Check that you can open the file.") from error


def _unpacking_keys(source: Source) -> Iterator[object]:
    """All that the text of a file depends on, beside its bytes."""
    yield from (getattr(source, key, None) for key in ("sheet", "encoding", "latitude", "longitude"))
    yield from (isinstance(source, Series), source.files)


def _streamed(path: Path, source: Source) -> Iterator[Text]:
    with path.open("rb") as stream:
        yield from _unpack(shown(path), stream, path.stat().st_size, source, _MAX_NESTING)


def _held(path: Path, source: Source, origin: Hashable) -> list[Text] | None:
    """A file's texts from memory, with their warnings given again; or None, if it must be streamed."""
    if (held := memo.recall(origin)) is None:
        with warnings.catch_warnings(record=True, action="always", category=GridstakeWarning) as caught:
            whole = _whole(path, source)
        held = whole, [str(warning.message) for warning in caught if warning.category is GridstakeWarning]
        memo.hold(origin, held, sum(len(block) for _, blocks in whole or () for block in blocks))
    whole, doubts = held
    if whole is None:
        return None
    for doubt in doubts:
        warn(doubt)
    return [text._replace(blocks=iter(blocks)) for text, blocks in whole]


def _whole(path: Path, source: Source) -> list[tuple[Text, list[bytes]]] | None:
    """None for a file that is too large to hold, or has a fault, which streaming will report in its place."""
    whole: list[tuple[Text, list[bytes]]] = []
    room = memo.MOST_BYTES // 4
    if path.stat().st_size > room:
        return None
    try:
        for text in _streamed(path, source):
            whole.append((text._replace(blocks=iter(())), []))
            for block in text.blocks:
                whole[-1][1].append(block)
                if (room := room - len(block)) < 0:
                    return None
    except GridstakeError:
        return None
    return whole


def _check_size(name: str, unpacked: int, packed: int, limit: int = MAX_BYTES) -> None:
    if unpacked > min(limit, max(MAX_PACKING * packed, 16 * _BLOCK)):
        raise GridstakeError(
            f"{name}: holds {unpacked / 1e6:,.0f} MB or more. The limit is {limit >> 30} GiB, and {MAX_PACKING} "
            "times a file's packed size. Check that it is the right file, or split it into plain CSV files."
        )


def _read(name: str, stream: IO[bytes], size: int) -> bytes:
    try:
        return stream.read(size)
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise typed.cut_short(name) from error


def _unpack(name: str, stream: IO[bytes], packed: int, source: Source, depth: int, siblings: int = 1) -> Iterator[Text]:
    """`siblings` is how many zips like this one came with it."""
    start = _read(name, stream, 512)
    stream.seek(0)
    if depth and start.startswith(b"\x1f\x8b"):
        yield from _unpack(name, cast(IO[bytes], gzip.GzipFile(fileobj=stream)), packed, source, depth - 1)
    elif depth and start.startswith(b"PK\x03\x04"):
        yield from _members(name, stream, packed, source, depth - 1, siblings)
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        yield _worksheet(name, stream, source)
    elif start.startswith(b"PAR1"):
        yield Text(name, typed.parquet(name, stream, MAX_BYTES), typed=True, columnar=True)
    elif start.startswith(_NETCDF):
        yield Text(name, _netcdf(name, stream, source), typed=True)
    elif start.startswith(b"GRIB") and b"\0" in start:
        raise GridstakeError(f"{name}: this is GRIB, which gridstake does not read. Ask the service for NetCDF or CSV.")
    else:
        yield Text(name, _whole_lines(name, _utf8(name, stream, start, packed, source)))


def _members(name: str, stream: IO[bytes], packed: int, source: Source, depth: int, siblings: int) -> Iterator[Text]:
    try:
        archive = zipfile.ZipFile(stream)
    except zipfile.BadZipFile as error:
        raise typed.cut_short(name) from error
    members = sorted(archive.infolist(), key=lambda member: member.filename)
    workbook = any(member.filename in ("xl/workbook.xml", "content.xml") for member in members)
    unpacked = sum(member.file_size for member in members)
    _check_size(name, unpacked, packed, MAX_WORKBOOK_BYTES if workbook else MAX_BYTES)
    if workbook:
        yield _worksheet(name, stream, source)
        return
    members = [member for member in members if not (member.is_dir() or _is_hidden(member.filename))]
    if len(members) * siblings > MAX_FILES:
        raise too_many_files(name, len(members) * siblings)
    if documents := [member.filename for member in members if is_document(Path(member.filename).name)]:
        warn(f"{name}: passed over {listing(documents, most=6)}, named as documents and not as tables.")
    zips = siblings * max(1, sum(member.filename.lower().endswith(".zip") for member in members))
    for member in members:
        if is_document(Path(member.filename).name):
            continue
        try:
            content = archive.open(member)
        except (RuntimeError, zipfile.BadZipFile) as error:
            raise GridstakeError(f"{name}: cannot open {member.filename} in it. Unzip it first.") from error
        with content:
            yield from _unpack(f"{name} ({member.filename})", content, packed, source, depth, zips)


def _is_hidden(member: str) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) for part in Path(member).parts)


def _worksheet(name: str, stream: IO[bytes], source: Source) -> Text:
    stream.seek(0)
    title, table = typed.worksheet(name, _read(name, stream, MAX_WORKBOOK_BYTES), source)
    return Text(f"{name} (sheet {title})", iter([table]), typed=True)


def _netcdf(name: str, stream: IO[bytes], source: Source) -> Iterator[bytes]:
    """A plain file is read in part, so only one that was packed must fit in memory."""
    if isinstance(stream, io.BufferedReader):
        yield netcdf.as_csv(name, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ), source)
    elif len(content := _read(name, stream, MAX_WORKBOOK_BYTES + 1)) <= MAX_WORKBOOK_BYTES:
        yield netcdf.as_csv(name, content, source)
    else:
        raise GridstakeError(f"{name}: is too large to read while it is packed. Unpack it first.")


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
                f"{name}: not a table. Give CSV, TSV, xlsx, Parquet or NetCDF, plain or in gzip or zip; "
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
            # One warning serves for a folder or zip of such files.
            which = name if name in source.files else f"Some text of {source.shown}"
            warn(f"{which} is not UTF-8 and was read as Windows-1252. Set `encoding` to confirm or correct that.")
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
