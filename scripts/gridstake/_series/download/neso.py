"""Fetches historic demand from NESO's data portal."""

import json
import os
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from gridstake._core.errors import GridstakeError
from gridstake._series.download.http import PAUSE_SECONDS, RefusedError, Service
from gridstake._series.download.years import UNAVAILABLE, Year, already_there, destination, keep, years
from gridstake._series.study.sections import Demand

_NESO = "https://api.neso.energy"


def download(demand: Demand) -> Iterator[Year]:
    paths = {year: destination(demand) / f"demanddata_{year}.csv" for year in years(demand)}
    wanted = [year for year, path in paths.items() if not _is_final(path, year)]
    yield from already_there(paths, wanted)
    if not wanted:
        return

    catalogue = os.environ.get("GRIDSTAKE_NESO_URL", _NESO) + "/api/3/action/package_show?id=historic-demand-data"
    try:
        with Service("NESO", PAUSE_SECONDS) as neso:
            addresses = _addresses(neso.get(catalogue, "the list of files", lambda body: body.rstrip().endswith(b"}")))
            for year in wanted:
                body = neso.get(addresses[year], paths[year].name, _is_neso) if year in addresses else None
                yield Year(year, UNAVAILABLE) if body is None and year in addresses else keep(year, paths[year], body)
    except RefusedError as error:
        raise GridstakeError(f"{error} It needs no login, so try again later, or fetch the files by hand.") from None


def _is_final(path: Path, year: int) -> bool:
    """The file of a year grows until some weeks after its end, so one that was saved sooner is fetched again."""
    return path.exists() and datetime.fromtimestamp(path.stat().st_mtime) >= datetime(year + 1, 2, 1)


def _is_neso(body: bytes) -> bool:
    lines = body.strip().split(b"\n")
    return b"settlement_date" in lines[0].lower() and len(lines) > 1 and lines[-1].count(b",") == lines[0].count(b",")


def _addresses(catalogue: bytes | None) -> dict[int, str]:
    try:
        resources = json.loads(catalogue or b"")["result"]["resources"]
        named = ((re.fullmatch(r"historic demand data (\d{4})", r["name"].strip().lower()), r) for r in resources)
        return {int(match[1]): resource["url"] for match, resource in named if match}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise GridstakeError("NESO's list of files is missing or has changed. Fetch them by hand.") from error
