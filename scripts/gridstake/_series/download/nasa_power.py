"""Fetches NASA POWER's hourly series for a point. It states no limit, so years are asked for one after another."""

import os
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from gridstake._series.download.http import PAUSE_SECONDS, Service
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

_NASA = "https://power.larc.nasa.gov"
_FIRST_YEAR = 2001
_QUERY = {"parameters": "WS50M,ALLSKY_SFC_SW_DWN,T2M", "community": "RE", "format": "JSON", "time-standard": "UTC"}


def download(site: WindSeries | Solar, _: int) -> Iterator[Year]:
    paths = year_files(site, "nasa-power")
    wanted = unfinished(paths, _series)
    yield from already_there(paths, wanted)
    base, (latitude, longitude) = os.environ.get("GRIDSTAKE_NASA_POWER_URL", _NASA), coordinates(site)
    is_whole = has_whole_year(_series)
    with Service("NASA POWER", PAUSE_SECONDS) as service:
        for year, path in wanted.items():
            if not is_published(year, _FIRST_YEAR):
                yield Year(year, UNPUBLISHED)
                continue
            asked = {"latitude": latitude, "longitude": longitude, "start": f"{year}0101", "end": f"{year}1231"}
            body = service.get(f"{base}/api/temporal/hourly/point?{urlencode(_QUERY | asked)}", path.name, is_whole)
            yield keep_if_finished(year, path, body, _series)


def _series(reply: Any) -> list[list[float | None]]:
    missing = reply["header"].get("fill_value", -999)
    hours = (sorted(values.items()) for values in reply["properties"]["parameter"].values())
    return [[None if value == missing else value for _, value in each] for each in hours]
