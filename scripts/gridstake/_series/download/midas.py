"""Fetches yearly MIDAS Open files from CEDA."""

import os
import re
from collections.abc import Iterator

import polars as pl

from gridstake._core.errors import GridstakeError
from gridstake._series.download.http import PAUSE_SECONDS, RefusedError, Service
from gridstake._series.download.years import Year, already_there, destination, keep, years
from gridstake._series.study.sections import WindSeries
from gridstake._series.text.files import Text
from gridstake._series.text.sheet import Sheet

_CEDA = "https://dap.ceda.ac.uk"
_TOKEN_CURE = "Tokens last three days: make one in your free CEDA account, put it in CEDA_TOKEN, and run this again."


def download(site: WindSeries) -> Iterator[Year]:
    assert site.download
    assert site.station
    station, folder = int(site.station), destination(site)
    stem = f"midas-open_{site.download.product}_dv-{site.download.version}"
    wanted = [year for year in years(site) if not any(folder.glob(f"{stem}_*_{station:05d}_*_qcv-1_{year}.csv"))]
    yield from already_there(years(site), wanted)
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
                yield keep(year, folder / name, body)
    except RefusedError as error:
        raise GridstakeError(f"{error} The token has probably expired. {_TOKEN_CURE}") from None


def _token() -> str:
    token = os.environ.get("CEDA_TOKEN", "").strip()
    if not re.fullmatch(r"[!-~]+", token):
        raise GridstakeError(f"CEDA_TOKEN is not set, or is not a token. {_TOKEN_CURE}")
    return token


def _is_badc(body: bytes) -> bool:
    return b"BADC-CSV" in body[:100] and b"end data" in body[-200:]


def _locate(site: WindSeries, stations: bytes | None) -> tuple[str, str]:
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
