"""NASA POWER's hourly point service, from its API documentation.

Each value is the mean of the hour that starts at its stamp. Its "local solar time" is UTC plus a whole number of hours,
from the longitude. The preamble gives each column's unit.
"""

import re
from typing import Any

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.quantities import Sky
from gridstake._series.text.preamble import preamble_number
from gridstake._series.text.sheet import Sheet, with_words
from gridstake._series.text.typed import csv_of

_HEADER = with_words("year", "dy|doy")
_CREDIT = (
    "Weather data from the NASA Langley Research Center POWER Project, funded through NASA's Earth Science/Applied "
    "Science Program, under CC BY 4.0."
)


def recognises(sheet: Sheet) -> bool:
    return sheet.search(r"-begin header-", 5) is not None and sheet.search(_HEADER) is not None


def from_json(reply: dict[str, Any]) -> str | None:
    if not (isinstance(reply.get("properties"), dict) and "parameter" in reply["properties"]):
        return None
    series, (longitude, latitude, *_) = reply["properties"]["parameter"], reply["geometry"]["coordinates"]
    stamps = sorted({stamp for values in series.values() for stamp in values})
    places = {"YEAR": slice(4), "MO": slice(4, 6), "DY": slice(6, 8), "HR": slice(8, 10)}
    hours = {name: [stamp[place] for stamp in stamps] for name, place in places.items()}
    hours |= {name: [values.get(stamp) for stamp in stamps] for name, values in series.items()}
    legend = "".join(f"{name} ({about['units']})\n" for name, about in reply["parameters"].items())
    return (
        f"-BEGIN HEADER-\nDates in {reply['header']['time_standard']}\n"
        f"Location: Latitude {latitude} Longitude {longitude}\n{legend}-END HEADER-\n{csv_of(hours)}"
    )


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(_HEADER)
    if sheet.find("hr") is None:
        raise sheet.error(sheet.body, "these are NASA POWER's daily values. Ask it for hourly ones.")
    for column, name in enumerate(sheet.names):
        if unit := re.search(rf"^\W*{re.escape(name.lower())}\s.*(\([^()]+\))\W*$", sheet.preamble, re.MULTILINE):
            sheet.describe(column, unit[1].replace("/hr", "/m^2" * ("m^2" not in unit[1])))
    sky = Sky("ghi", preamble_number(sheet, "latitude"), preamble_number(sheet, "longitude"))
    standard = re.search(r"dates.* in (utc|lst)", sheet.preamble)
    if standard and standard[1] == "utc":
        clock: int | None = 0
    else:
        clock = 60 * round(sky.longitude / 15) if standard and sky.longitude is not None else None
    stated = Stated(
        "NASA POWER",
        sheet.clock_parts("year", "mo", "dy", "hr"),
        clock,
        stamps="start",
        missing=[-999],
        sky=sky,
        modelled=True,
        credit=_CREDIT,
    )
    return read_stated(sheet, ledger, stated)
