"""Fetches yearly MIDAS Open files from CEDA, and historic demand from NESO."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import polars as pl

from gridstake._core.atomic import write_bytes
from gridstake._core.errors import GridstakeError
from gridstake._series.download.http import RefusedError, Service
from gridstake._series.sources import expanded
from gridstake._series.study import Demand, Downloadable, WindSite
from gridstake._series.text.files import Text
from gridstake._series.text.sheet import Sheet

PAUSE_SECONDS = 1.0
"""NESO allows a request a second. CEDA gets the same courtesy."""
_CEDA = "https://dap.ceda.ac.uk"
_NESO = "https://api.neso.energy"
_TOKEN_CURE = "Tokens last three days: make one in your free CEDA account, put it in CEDA_TOKEN, and run this again."


class Year(NamedTuple):
    year: int
    outcome: str
    """`fetched`, `already there` or `not published`."""


def years(source: Downloadable) -> range:
    assert source.download
    return range(source.download.years.min, source.download.years.max + 1)


def destination(source: Downloadable) -> Path:
    """The folder of the source's first pattern."""
    pattern = expanded(source.files[0])
    folder = pattern.parent if pattern.suffix == ".csv" or "*" in pattern.name else pattern
    if source.synthetic or re.search(r"[*?]", str(folder)):
        raise GridstakeError(f"files: '{pattern}' names no one folder to download into. Write it as data/908/*.csv.")
    return folder


def download_wind(site: WindSite) -> Iterator[Year]:
    assert site.download
    assert site.station
    station, folder = int(site.station), destination(site)
    stem = f"midas-open_{site.download.product}_dv-{site.download.version}"
    wanted = [year for year in years(site) if not any(folder.glob(f"{stem}_*_{station:05d}_*_qcv-1_{year}.csv"))]
    yield from (Year(year, "already there") for year in years(site) if year not in wanted)
    if not wanted:
        return

    base = os.environ.get("GRIDSTAKE_CEDA_URL", _CEDA)
    base += f"/badc/ukmo-midas-open/data/{site.download.product}/dataset-version-{site.download.version}"
    try:
        with Service("CEDA", PAUSE_SECONDS, _token()) as ceda:
            county, slug = _locate(site, ceda.get(f"{base}/{stem}_station-metadata.csv", "the station list", _is_badc))
            for year in wanted:
                name = f"{stem}_{county}_{station:05d}_{slug}_qcv-1_{year}.csv"
                body = ceda.get(f"{base}/{county}/{station:05d}_{slug}/qc-version-1/{name}", name, _is_badc)
                yield _keep(year, folder / name, body)
    except RefusedError as error:
        raise GridstakeError(f"{error} The token has probably expired. {_TOKEN_CURE}") from None


def download_demand(demand: Demand) -> Iterator[Year]:
    paths = {year: destination(demand) / f"demanddata_{year}.csv" for year in years(demand)}
    wanted = [year for year, path in paths.items() if not path.exists()]
    yield from (Year(year, "already there") for year in paths if year not in wanted)
    if not wanted:
        return

    catalogue = os.environ.get("GRIDSTAKE_NESO_URL", _NESO) + "/api/3/action/package_show?id=historic-demand-data"
    try:
        with Service("NESO", PAUSE_SECONDS) as neso:
            addresses = _addresses(neso.get(catalogue, "the list of files", lambda body: body.rstrip().endswith(b"}")))
            for year in wanted:
                body = neso.get(addresses[year], paths[year].name, _is_neso) if year in addresses else None
                yield _keep(year, paths[year], body)
    except RefusedError as error:
        raise GridstakeError(f"{error} It needs no login, so try again later, or fetch the files by hand.") from None


def _keep(year: int, path: Path, body: bytes | None) -> Year:
    if body is None:
        return Year(year, "not published")
    try:
        write_bytes(path, body)
    except OSError as error:
        raise GridstakeError(f"{path.parent}: {error.strerror}. Point `files` at a folder you can write to.") from error
    return Year(year, "fetched")


def _token() -> str:
    token = os.environ.get("CEDA_TOKEN", "").strip()
    if not re.fullmatch(r"[!-~]+", token):
        raise GridstakeError(f"CEDA_TOKEN is not set, or is not a token. {_TOKEN_CURE}")
    return token


def _is_badc(body: bytes) -> bool:
    return b"BADC-CSV" in body[:100] and b"end data" in body[-200:]


def _is_neso(body: bytes) -> bool:
    lines = body.strip().split(b"\n")
    return b"settlement_date" in lines[0].lower() and len(lines) > 1 and lines[-1].count(b",") == lines[0].count(b",")


def _locate(site: WindSite, stations: bytes | None) -> tuple[str, str]:
    """The county and the short name by which CEDA files a station."""
    assert site.download
    product = f"{site.download.product}, version {site.download.version}"
    if stations is None:
        raise GridstakeError(f"CEDA has no {product}. Check `download.version`.")
    sheet = Sheet(Text("CEDA's station list", iter([stations.decode(errors="replace").encode()])), site)
    sheet.use_header(sheet.search(r"src_id\W.*station_file_name") or 0)
    rows = sheet.select({name: sheet.require(name) for name in ("src_id", "historic_county", "station_file_name")})
    found = rows.filter(pl.col("src_id").cast(pl.Int64, strict=False) == int(site.station or 0)).drop_nulls()
    if found.is_empty():
        raise GridstakeError(
            f"CEDA lists no station {site.station} in {product}. Check `station` and `download.product`."
        )
    names = found["historic_county"][0], found["station_file_name"][0]
    if not all(re.fullmatch(r"[\w-]+", name) for name in names):
        raise GridstakeError(f"CEDA's name for station {site.station} cannot name a file. Fetch its files by hand.")
    return names


def _addresses(catalogue: bytes | None) -> dict[int, str]:
    try:
        resources = json.loads(catalogue or b"")["result"]["resources"]
        named = ((re.fullmatch(r"historic demand data (\d{4})", r["name"].strip().lower()), r) for r in resources)
        return {int(match[1]): resource["url"] for match, resource in named if match}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise GridstakeError("NESO's list of files is missing or has changed. Fetch them by hand.") from error
