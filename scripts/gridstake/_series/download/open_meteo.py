"""Fetches ERA5 from Open-Meteo's Historical Weather API, a year at a time."""

import os
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from gridstake._core.errors import GridstakeError
from gridstake._series.download.http import RefusedError, Service
from gridstake._series.download.place import (
    coordinates,
    has_whole_year,
    is_published,
    keep_if_finished,
    unfinished,
    year_files,
)
from gridstake._series.download.years import UNPUBLISHED, Year, already_there
from gridstake._series.study.sections import Solar, WindSeries

_FREE, _PAID = "https://archive-api.open-meteo.com", "https://customer-archive-api.open-meteo.com"
_PLAN_CURE = (
    "With a key, the archive needs the Professional plan. Check OPEN_METEO_API_KEY, or unset it for the free service."
)
_FIRST_YEAR = 1940
_VARIABLES = ("wind_speed_100m", "shortwave_radiation", "diffuse_radiation", "temperature_2m")
_CALLS_A_YEAR = len(_VARIABLES) / 10 * 366 / 14
"""Open-Meteo counts a request as one call for each ten variables over two weeks."""
_CALLS_A_MINUTE, _CALLS_AN_HOUR = 600, 5000


def pause_seconds(years_in_all: int) -> float:
    """The wait between requests that keeps within the free limits. A short download need mind only the minute's."""
    quick = years_in_all * _CALLS_A_YEAR < _CALLS_AN_HOUR
    return 1.1 * _CALLS_A_YEAR * (60 / _CALLS_A_MINUTE if quick else 3600 / _CALLS_AN_HOUR)


def download(site: WindSeries | Solar, years_in_all: int) -> Iterator[Year]:
    """A commercial plan's key, if there is one, is in OPEN_METEO_API_KEY."""
    paths, key = year_files(site, "open-meteo"), os.environ.get("OPEN_METEO_API_KEY", "").strip()
    wanted = unfinished(paths, _series)
    yield from already_there(paths, wanted)
    base = os.environ.get("GRIDSTAKE_OPEN_METEO_URL", _PAID if key else _FREE)
    # The default model changes in 2017, which would put a step in the record.
    query = dict(zip(("latitude", "longitude"), map(str, coordinates(site)), strict=True))
    query |= {"hourly": ",".join(_VARIABLES), "models": "era5", "timezone": "GMT", "wind_speed_unit": "ms"}
    # The default is a cell on land, up to 33 km from a site at sea. One file serves both wind and sun.
    query |= {"cell_selection": "nearest"}
    query |= {"apikey": key} if key else {}
    with Service("Open-Meteo", pause_seconds(years_in_all), secret=key) as service:
        for year, path in wanted.items():
            if not is_published(year, _FIRST_YEAR):
                yield Year(year, UNPUBLISHED)
                continue
            asked = urlencode(query | {"start_date": f"{year}-01-01", "end_date": f"{year}-12-31"})
            try:
                body = service.get(f"{base}/v1/archive?{asked}", path.name, has_whole_year(_series))
            except RefusedError as error:
                raise GridstakeError(f"{error} {_PLAN_CURE if key else 'Try again later.'}") from None
            yield keep_if_finished(year, path, body, _series)


def _series(reply: Any) -> list[list[float | None]]:
    return [values for name, values in reply["hourly"].items() if name != "time"]
