"""Atomic Parquet files that say what they are, what to doubt about them, and whether they are intact."""

import json
import sys
from collections.abc import Callable, Container, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from zlib_ng.zlib_ng import crc32  # The same checksum as zlib's, ten times as fast.

from gridstake._core.atomic import atomic
from gridstake._core.errors import GridstakeError
from gridstake._core.table import FORMAT_VERSION, Table

_TYPES = {
    "text": pa.dictionary(pa.int32(), pa.string()),  # Stored as plain text; this only spares hashing.
    "integer": pa.int32(),
    "number": pa.float64(),
    "flag": pa.bool_(),
    "time": pa.timestamp("us"),
}
_UNSIGNED = "crc32:--------"
_ROW_GROUP = 1 << 20


class DamagedFileError(GridstakeError):
    def __init__(self, path: str | Path) -> None:
        super().__init__(f"{path}: this result file is damaged. Delete it and run the study again.")
        self.path = Path(path)


@dataclass
class Notes:
    """What a reader of a table should know. Each table inherits the notes of those it was made from."""

    synthetic: bool = False
    warnings: list[str] = field(default_factory=list)

    def absorb(self, other: "Notes") -> None:
        self.synthetic |= other.synthetic
        self.warnings += [warning for warning in other.warnings if warning not in self.warnings]


class _NoPandas:
    def find_spec(self, name: str, *_: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def spare_pandas() -> None:
    """Keep pyarrow from importing pandas, which takes half a second. Only for a process that gives it no pandas data.

    pyarrow looks for pandas once, when it first makes an array. Here it looks while pandas is hidden.
    """
    sys.meta_path.insert(0, hidden := _NoPandas())
    try:
        pa.array([0])
    finally:
        sys.meta_path.remove(hidden)


def _conform(table: Table, rows: pa.Table, schema: pa.Schema) -> pa.Table:
    """`rows` with exactly the schema's columns, in its order and types."""
    if set(rows.column_names) != set(schema.names):
        raise TypeError(f"{table.name}: columns differ by {set(rows.column_names) ^ set(schema.names)}")
    columns = [rows[name] for name in schema.names]
    for index, wanted in enumerate(schema.types):
        if pa.types.is_dictionary(wanted) and columns[index].type != wanted:
            columns[index] = columns[index].cast(pa.string()).dictionary_encode()
    return pa.table(columns, names=schema.names).cast(schema)


def _open(table: Table, path: Path, given: Container[str]) -> pq.ParquetWriter:
    columns = [column for column in table.columns if not column.optional or column.name in given]
    return pq.ParquetWriter(
        path,
        pa.schema(pa.field(c.name, _TYPES[c.kind], nullable=c.nullable) for c in columns),
        compression={c.name: "lz4" if c.dense else "zstd" for c in columns},
        use_dictionary=[c.name for c in columns if not c.dense and not c.patterned],
        use_byte_stream_split=[c.name for c in columns if c.dense],
        write_statistics=[c.name for c in columns if not c.dense],
        write_batch_size=1 << 14,
        max_rows_per_page=_ROW_GROUP,
        store_schema=False,
    )


@contextmanager
def writer(table: Table, path: str | Path, notes: Notes) -> Iterator[Callable[[Any], None]]:
    """Yield a function that appends rows: a polars frame, an Arrow table, a DuckDB relation, or None for none.

    The first rows decide which of the table's optional columns the file has.
    """
    # The checksum finds a file that a power cut tore, so there is no need to wait for the disk.
    with atomic(path) as draft:
        with ExitStack() as closing:
            parquet = None

            def opened(given: Container[str]) -> pq.ParquetWriter:
                nonlocal parquet
                parquet = parquet or closing.enter_context(_open(table, draft, given))
                return parquet

            def append(rows: Any) -> None:
                if rows is None:
                    return
                arrow = rows if isinstance(rows, pa.Table) else pa.table(rows)
                file = opened(arrow.column_names)
                file.write_table(_conform(table, arrow, file.schema), _ROW_GROUP)

            yield append
            opened(()).add_key_value_metadata(
                {
                    "gridstake.format_version": str(FORMAT_VERSION),
                    "gridstake.table": table.name,
                    "gridstake.synthetic": json.dumps(notes.synthetic),
                    "gridstake.warnings": json.dumps(notes.warnings),
                    "gridstake.checksum": _UNSIGNED,
                }
            )
        _sign(draft)


def write(table: Table, path: str | Path, rows: Any, notes: Notes) -> None:
    with writer(table, path, notes) as append:
        append(rows)


def _checksum(path: Path) -> tuple[str, int]:
    """The checksum of all that comes before the footer, and where the footer starts."""
    with path.open("rb") as file:
        footer = file.seek(-8, 2) - int.from_bytes(file.read(4), "little")
        file.seek(0)
        crc = 0
        while block := file.read(min(1 << 17, footer - file.tell())):
            crc = crc32(block, crc)
    return f"crc32:{crc:08x}", footer


def _sign(path: Path) -> None:
    """DuckDB skips Parquet's page checksums, so a changed byte would otherwise pass for a result."""
    checksum, footer = _checksum(path)
    with path.open("r+b") as file:
        file.seek(footer)
        file.seek(footer + file.read().rindex(_UNSIGNED.encode()))
        file.write(checksum.encode())


def read_notes(path: str | Path, *, verify: bool = False) -> Notes:
    """The notes of a file that this release can read. `verify` also checks every byte of its data."""
    damaged = DamagedFileError(path)
    try:
        footer = {k.decode(): v.decode() for k, v in (pq.read_metadata(path).metadata or {}).items()}
        version = int(footer["gridstake.format_version"])
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise damaged from error
    if version > FORMAT_VERSION:
        raise GridstakeError(f"{path}: written in format {version} by a later release. Upgrade gridstake.")
    if verify and _checksum(Path(path))[0] != footer["gridstake.checksum"]:
        raise damaged
    return Notes(json.loads(footer["gridstake.synthetic"]), json.loads(footer["gridstake.warnings"]))
