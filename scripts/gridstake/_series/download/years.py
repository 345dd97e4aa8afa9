"""What every download shares: a file for each year, in the folder that the source's `files` names."""

import re
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from gridstake._core.atomic import write_bytes
from gridstake._core.errors import GridstakeError
from gridstake._series.sources import expanded
from gridstake._series.study.downloads import Downloadable

THERE, FETCHED, UNPUBLISHED, UNAVAILABLE = "already there", "fetched", "not published", "listed but not served"
UNFINISHED = "not yet published to its end"


class Year(NamedTuple):
    year: int
    outcome: str


def years(source: Downloadable) -> range:
    assert source.download
    return range(source.download.years.min, source.download.years.max + 1)


def destination(source: Downloadable) -> Path:
    """The folder of the source's first pattern."""
    pattern = expanded(source.files[0])
    folder = pattern.parent if pattern.suffix in (".csv", ".json") or "*" in pattern.name else pattern
    if source.synthetic or re.search(r"[*?]", str(folder)):
        raise GridstakeError(f"files: '{pattern}' names no one folder to download into. Write it as data/908/*.csv.")
    return folder


def already_there(years: Iterable[int], wanted: Container[int]) -> Iterator[Year]:
    return (Year(year, THERE) for year in years if year not in wanted)


def keep(year: int, path: Path, body: bytes | None) -> Year:
    if body is None:
        return Year(year, UNPUBLISHED)
    try:
        write_bytes(path, body)
    except OSError as error:
        raise GridstakeError(f"{path.parent}: {error.strerror}. Point `files` at a folder you can write to.") from error
    return Year(year, FETCHED)
