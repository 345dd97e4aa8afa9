"""Weather by coordinates: what Open-Meteo's and NASA POWER's downloads share."""

import json
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from gridstake._core.errors import GridstakeError
from gridstake._series.download.years import UNAVAILABLE, UNFINISHED, Year, destination, keep, years
from gridstake._series.study.sections import Solar, WindSeries

HourlyValues = Callable[[Any], Sequence[Sequence[float | None]]]
"""Picks each variable's values out of a reply's JSON, with None for those that are missing."""


def coordinates(site: WindSeries | Solar) -> tuple[float, float]:
    """Those of the download; or, for a solar site that gives none there, the site's own."""
    assert site.download
    place = site.download if site.download.latitude is not None or isinstance(site, WindSeries) else site
    assert place.latitude is not None
    assert place.longitude is not None
    return place.latitude, place.longitude


def year_files(site: WindSeries | Solar, service: str) -> dict[int, Path]:
    """Files are named by their place. Those of another place in the same folder would be read as the same series."""
    latitude, longitude = coordinates(site)
    stem = f"{service}_{abs(latitude):.3f}{'NS'[latitude < 0]}_{abs(longitude):.3f}{'EW'[longitude < 0]}"
    folder = destination(site)
    if others := sorted(path.name for path in folder.glob("*_*[NS]_*[EW]_????.json") if not path.name.startswith(stem)):
        raise GridstakeError(
            f"{folder}: it holds {others[0]}, which is for another place or service. Point `files` at a new folder."
        )
    return {year: folder / f"{stem}_{year}.json" for year in years(site)}


def is_published(year: int, first: int) -> bool:
    """Only whole years are fetched, so that a file that is there never needs to be fetched again."""
    return first <= year < (datetime.now(UTC) - timedelta(days=10)).year


def has_whole_year(series: HourlyValues) -> Callable[[bytes], bool]:
    """A test of whether a reply has an entry for every hour, and so was not cut short."""

    def is_whole(body: bytes) -> bool:
        try:
            return min(map(len, series(json.loads(body)))) >= 8760
        except (ValueError, LookupError, TypeError, AttributeError):
            return False

    return is_whole


def _is_finished(body: bytes, series: HourlyValues) -> bool:
    """A service that runs behind sends every hour, and marks those as missing that it has not reached."""
    if not has_whole_year(series)(body):
        return False
    return all(any(value is not None for value in values[-24:]) for values in series(json.loads(body)))


def unfinished(paths: Mapping[int, Path], series: HourlyValues) -> dict[int, Path]:
    """The years that have no file, or one whose last values are missing."""
    return {y: path for y, path in paths.items() if not (path.is_file() and _is_finished(path.read_bytes(), series))}


def keep_if_finished(year: int, path: Path, body: bytes | None, series: HourlyValues) -> Year:
    if not body:
        return Year(year, UNAVAILABLE)
    return keep(year, path, body) if _is_finished(body, series) else Year(year, UNFINISHED)
