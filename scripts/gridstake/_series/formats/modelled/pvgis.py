"""PVGIS's hourly series and typical years, from the Joint Research Centre's user manual and API page.

Stamps are UTC, and a row stands for the hour that holds it. Irradiance is in the plane that was asked for. In a typical
year, it is for the instant of the stamp plus the file's time offset.
"""

from typing import Any

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import SUNLIGHT, Sky
from gridstake._series.text.preamble import preamble_number
from gridstake._series.text.sheet import Sheet, with_words
from gridstake._series.text.typed import csv_of

_HEADER = with_words("time", "t2m", "ws10m")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(_HEADER, 40) is not None and sheet.search(r"\bg[bd]?\([ih]\)", 40) is not None


def from_json(reply: dict[str, Any]) -> str | None:
    if not (isinstance(reply.get("outputs"), dict) and "inputs" in reply):
        return None
    given, rows = reply["inputs"], reply["outputs"].get("hourly") or reply["outputs"]["tmy_hourly"]
    slope = given.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
    facts = {
        "Latitude (decimal degrees)": given["location"]["latitude"],
        "Longitude (decimal degrees)": given["location"]["longitude"],
        "Irradiance Time Offset (h)": given["location"].get("irradiance_time_offset"),
        "Slope": slope,
        "Nominal power (kWp)": given.get("pv_module", {}).get("peak_power"),
    }
    preamble = "".join(f"{name}: {value}\n" for name, value in facts.items() if value is not None)
    return preamble + csv_of({name: [row[name] for row in rows] for name in rows[0]})


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    power, parts = sheet.find("p"), [sheet.find(name) for name in ("gb_i", "gd_i", "gr_i")]
    total = sheet.find("g_h", "g_i")
    sun = [total] if total is not None else [part for part in parts if part is not None]
    flat = sheet.find("g_h") is not None or preamble_number(sheet, "slope") == 0
    kilowatts = preamble_number(sheet, r"\(kwp\)") if power is not None and not ledger.source.column else None
    sheet.describe(power, "power (W)")
    sheet.describe(sheet.find("ws10m"), "(m/s)")
    latitude, longitude = (preamble_number(sheet, rf"{name} \(decimal degrees\)") for name in ("latitude", "longitude"))
    offset_h = preamble_number(sheet, r"irradiance time offset \(h\)") if ledger.quantity.name in SUNLIGHT else None
    stated = Stated(
        "PVGIS",
        [sheet.require("time", "time_utc")],
        0,
        stamps="instant",
        shift_minutes=60 * (offset_h or 0),
        columns={"solar": sun},
        missing=[-9999],
        rated_mw=kilowatts and kilowatts / 1e3,
        sky=Sky("ghi" if flat else "poa", latitude, longitude),
        modelled=True,
        credit="PVGIS (c) European Union.",
    )
    return read_stated(sheet, ledger, stated)
