"""The keys that say where a table or a time series is, and how to read it."""

import codecs
import contextlib
import glob
import os
import re
import zipfile
import zoneinfo
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import unquote

import yaml
from pydantic import AfterValidator, BaseModel, Field, field_validator, model_validator

from gridstake._core.errors import GridstakeError, listing, suggestion
from gridstake._core.sections import OneOrMore, Section, mistake

EXAMPLE = "example"
MAX_FILES = 10_000
"""A file a day for 27 years."""
FROM_MEMORY = ".from-memory"
"""Ends the name of a file that holds a program's table. The rest of the name is the study's key, quoted as in a URL."""


_zones = cache(zoneinfo.available_timezones)


def known_zone(name: str) -> str:
    known = {zone.lower(): zone for zone in _zones()}
    if fixed := re.fullmatch(r"(?:utc|gmt)? ?([-+])0?(\d+)(?::?00)?", name.lower()):
        # The database names these zones with the opposite sign.
        known[name.lower()] = known.get(f"etc/gmt{'-' if fixed[1] == '+' else '+'}{fixed[2]}", "")
    if not known.get(name.lower()):
        hint = suggestion(name, known) if "/" in name else "Give a name such as UTC, UTC+1 or Europe/London."
        raise ValueError(f"'{name}' is not a time zone. {hint}")
    return known[name.lower()]


TimeZone = Annotated[str, AfterValidator(known_zone)]


class Source(Section):
    """A table in one or more files."""

    files: Annotated[tuple[str, ...], OneOrMore] = Field(
        min_length=1, description="Paths, folders or globs; or `example` for synthetic data."
    )
    sheet: str | None = Field(None, description="The sheet of a workbook that has several.")
    encoding: str | None = Field(None, description="The text encoding, where detection gets it wrong.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, where 1,234 is ambiguous.")

    @field_validator("files")
    @classmethod
    def _check_files(cls, files: tuple[str, ...]) -> tuple[str, ...]:
        if EXAMPLE in files and len(files) > 1:
            raise ValueError("synthetic data cannot be mixed with files. Give `example` alone, or remove it.")
        if not all(pattern.strip() for pattern in files):
            raise ValueError("a path is blank. Fill it in or remove it.")
        return files

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            return encoding and codecs.lookup(encoding).name
        except LookupError:
            raise ValueError(f"'{encoding}' is not an encoding. Try utf-8, utf-16 or cp1252.") from None

    @property
    def synthetic(self) -> bool:
        return self.files == (EXAMPLE,)

    @property
    def shown(self) -> str:
        """What messages call its files."""
        return listing(map(shown, self.files), most=3)

    def paths(self) -> list[Path]:
        """Every file named, once, in a fixed order. Example data has none."""
        found: dict[Path, Path] = {}
        for pattern in () if self.synthetic else self.files:
            try:
                matches = _matches(expanded(pattern))
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", None) or error
                raise GridstakeError(f"cannot look for '{pattern:.200}': {reason}. Check the path.") from error
            if len(found) + len(matches) > MAX_FILES:
                raise too_many_files(f"'{pattern}'", len(found) + len(matches))
            if not matches:
                raise GridstakeError(f"no file matches '{pattern}'. {self._how_to_get_files()}")
            found |= {match.resolve(): match for match in matches}
        return sorted(found.values())

    def count_files(self) -> int:
        """With those in zips. One that is not there yet counts for nothing."""
        count = 0
        with contextlib.suppress(GridstakeError):
            for path in self.paths():
                count += 1
                if path.suffix.lower() == ".zip":
                    with contextlib.suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
                        count += len(archive.namelist()) - 1
        return count

    def _how_to_get_files(self) -> str:
        if any(str(expanded(pattern)).startswith("~") for pattern in self.files):
            return "This machine has no user of the name after the ~. For your own home folder, start with ~/."
        return f"Check the path; a relative one starts at {Path.cwd()}."


def shown(path: str | Path) -> str:
    """What messages call a file."""
    return unquote(Path(path).stem) if Path(path).suffix == FROM_MEMORY else str(path)


def too_many_files(name: str, count: int) -> GridstakeError:
    return GridstakeError(
        f"{name}: comes to {count:,} files, and the limit is {MAX_FILES:,}. Join them into a file a year."
    )


def expanded(pattern: str) -> Path:
    """A path with any ~ made a home folder. A name such as ~draft.csv, which is no user's, stays as it is."""
    return Path(os.path.expanduser(pattern))  # noqa: PTH111


def _matches(pattern: Path) -> list[Path]:
    """A name that exists is taken as it is, so brackets in a real name need no escaping."""
    base = next(part for part in (pattern, *pattern.parents) if part.exists())
    if base.is_file():
        return [base] if base == pattern else []
    rest = "**/*" if base == pattern else str(pattern.relative_to(base))
    found = (base / name for name in glob.glob(rest, root_dir=base, recursive=True))  # noqa: PTH207
    # A name that starts with ~$ is the lock file of an open workbook.
    return [path for path in found if path.is_file() and not path.name.startswith("~$")]


class Series(Source):
    """One quantity over time. Each key is needed only where the file does not say."""

    column: str | None = Field(None, description="The column of values.")
    time_column: Annotated[tuple[str, ...], OneOrMore] = Field(
        (), description="The column of times; or date and time; or year, month, day and hour."
    )
    station: str | None = Field(None, description="The station to take from a table of several.")
    station_column: str | None = Field(None, description="The column that names the station.")
    timezone: TimeZone | None = Field(
        None, description="Such as `Europe/London` or `UTC+1`. Unset, times are read as UTC, with a warning."
    )
    date_order: Literal["day_first", "month_first", "year_first"] | None = Field(
        None, description="How to read 01/02/03, where no date in the file settles it."
    )
    stamps: Literal["start", "end"] | None = Field(
        None, description="The end of its interval that a time names. Unset: `start` in your own table."
    )
    clock_change: Literal["first", "second", "drop"] | None = Field(
        None, description="Which pass a repeated local hour is. Once set, a skipped hour is dropped too."
    )
    cumulative: bool | None = Field(
        None, description="Whether the values are a running total, as on a meter's dial. Unset: if they only rise."
    )
    start: datetime | None = Field(
        None, description="For a table with no times: its rows are consecutive hours from this one."
    )
    typical_year: int | None = Field(
        None, ge=1900, le=2100, description="The year to place a typical year in, to line it up with other series."
    )

    @field_validator("start", mode="before")
    @classmethod
    def _read_start(cls, start: object) -> object:
        """A year or a month alone means its first hour. pydantic would take a year for seconds since 1970."""
        if not isinstance(start, str | int):
            return start
        text = str(start).strip()
        if short := re.fullmatch(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?|(\d\d)(\d\d))?", text):
            return datetime(int(short[1]), int(short[2] or short[4] or 1), int(short[3] or short[5] or 1))
        if re.fullmatch(r"[-+]?\d{1,8}(\.\d*)?", text):
            raise ValueError(f"'{text}' is not a time. Write it as 2020-01-31 23:00.")
        stamp = yaml.constructor.SafeConstructor.timestamp_regexp.fullmatch(text)
        return yaml.safe_load(text) if stamp else text

    def zone(self) -> zoneinfo.ZoneInfo:
        return zoneinfo.ZoneInfo(self.timezone or "UTC")


class Power(Series):
    unit: Literal["kW", "kWh"] | None = Field(
        None,
        description="`kW` if each row is a power, `kWh` if it is the energy of its step. Unset: as the heading says.",
    )


class Price(Series):
    unit: Literal["per_mwh", "per_kwh"] | None = Field(None, description="What the file's prices are for.")

    @model_validator(mode="after")
    def _check_unit(self) -> Self:
        if self.unit is None and not self.synthetic:
            raise mistake("unit", "a wrong guess would be out a thousandfold. Set it to per_mwh or per_kwh.")
        return self

    @property
    def kwh(self) -> int:
        """The energy that each price is for. The examples are per kWh."""
        return 1000 if self.unit == "per_mwh" and not self.synthetic else 1


def sources(part: object, key: tuple[str | int, ...] = ()) -> Iterator[tuple[tuple[str | int, ...], Source]]:
    """Every Source within a part of the study, with the keys that lead to it."""
    if isinstance(part, Source):
        yield key, part
    if isinstance(part, BaseModel):
        for name, value in part:
            yield from sources(value, (*key, name))
    elif isinstance(part, tuple | dict):
        for index, value in part.items() if isinstance(part, dict) else enumerate(part):
            yield from sources(value, (*key, index))
