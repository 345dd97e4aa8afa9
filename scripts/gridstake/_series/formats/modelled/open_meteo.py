"""Open-Meteo, from its documentation of the Historical Weather API.

The reply's one offset from UTC holds for every row, even across a clock change. Wind and temperature are instants.
Radiation is the mean of the hour before its stamp, unless its name ends in `_instant`.
"""

from collections.abc import Mapping
from typing import Any

from gridstake._core.errors import warn
from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import SUNLIGHT, WIND, Sky
from gridstake._series.text.sheet import Sheet, with_words
from gridstake._series.text.typed import csv_of

_PLACE = with_words("latitude", "longitude", "utc_offset_seconds")
_HALF_CELL_DEGREES = 0.13
_CREDIT = (
    "Weather data by Open-Meteo.com (https://open-meteo.com), under CC BY 4.0. Its ERA5 is the Copernicus Climate "
    "Change Service's (doi:10.24381/cds.adbb2d47). Open-Meteo's free service is for non-commercial use only."
)


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_PLACE, 10) is not None


def from_json(reply: dict[str, Any]) -> str | None:
    if not {"utc_offset_seconds", "hourly", "hourly_units"} <= reply.keys():
        return None
    place = {name: [reply.get(name)] for name in ("latitude", "longitude", "elevation", "utc_offset_seconds")}
    units = reply["hourly_units"]
    hours = {name if name == "time" else f"{name} ({units[name]})": values for name, values in reply["hourly"].items()}
    return f"{csv_of(place)}\n{csv_of(hours)}"


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    place = sheet.fields(sheet.search(_PLACE) or 0)
    sheet.use_header_matching(with_words("time"), after=(sheet.search(_PLACE) or 0) + 1)
    _doubt_cell(sheet, ledger, place)
    radiation = ledger.quantity.name in SUNLIGHT
    means = set(sheet.matching("radiation|irradiance")) - set(sheet.matching("instant"))
    chosen = sheet.find(ledger.source.column) if ledger.source.column else None
    stated = Stated(
        "Open-Meteo",
        [sheet.require("time")],
        round(sheet.number(place, "utc_offset_seconds") / 60),
        stamps="end" if chosen in means or (radiation and means and chosen is None) else "instant",
        keys={"station_column": "location_id"} if sheet.find("location_id") is not None else {},
        sky=Sky("ghi", sheet.number(place, "latitude"), sheet.number(place, "longitude")),
        modelled=True,
        credit=_CREDIT,
    )
    return read_stated(sheet, ledger, stated)


def _doubt_cell(sheet: Sheet, ledger: Ledger, place: Mapping[str, str]) -> None:
    """Unless told otherwise, the service answers for a cell on land, whose wind is far below that of the sea."""
    asked = getattr(ledger.source, "download", None)
    if ledger.quantity is WIND and asked and asked.latitude is not None:
        north, east = (sheet.number(place, axis) for axis in ("latitude", "longitude"))
        if max(abs(north - asked.latitude), abs((east - asked.longitude + 180) % 360 - 180)) > _HALF_CELL_DEGREES:
            warn(
                f"{ledger.label}: its files are for {north:g}, {east:g}, which is not the nearest cell to the site. "
                "Delete them, and download them again."
            )
