"""Reads one site's wind, in whatever formats its files have."""

import re
from dataclasses import dataclass

from gridstake._errors import GridstakeError, listing, warn
from gridstake.inputs._midas import is_companion, midas_layout, read_midas
from gridstake.inputs._neso import neso_header
from gridstake.inputs._noaa import global_hourly_header, is_isd_lite, read_global_hourly, read_isd_lite
from gridstake.inputs._observations import Ledger, Reading
from gridstake.inputs._series import read_own, unit_of
from gridstake.inputs._sheet import Sheet, sheets
from gridstake.inputs._units import KNOTS, SPEED_SPELLINGS
from gridstake.study._inputs import STANDARD_HEIGHT_M, Site

MAX_WIND_KN = 150
"""No station has measured an hourly mean near this."""
_WORDS = "|".join(["wind|speed|windspeed|ws|spd|wspd", *SPEED_SPELLINGS.values()])


@dataclass(frozen=True)
class WindReading(Reading):
    height_m: float


def read_wind(site: Site, label: str) -> WindReading:
    """Hourly knots at the anemometer, neither rounded nor filled. `label` names the site in messages."""
    ledger = Ledger(site, label, (0, MAX_WIND_KN))
    heights, companions = set(), []
    for sheet in sheets(site):
        if is_companion(sheet):
            companions.append(sheet.name)
        else:
            stated = _read_sheet(sheet, site, ledger)
            heights.add(site.height_m or stated or STANDARD_HEIGHT_M)
    if companions:
        warn(f"{label}: passed over {listing(companions, most=3)}, which describe stations and hold no wind.")
    reading = ledger.close()
    if len(heights) > 1:
        raise GridstakeError(
            f"{label}: its files are for heights of {listing(sorted(heights))} m. Keep to one, or set `height_m`."
        )
    return WindReading(reading.hours, reading.rows, heights.pop())


def _read_sheet(sheet: Sheet, site: Site, ledger: Ledger) -> float | None:
    """Add one table to `ledger`, and return the height that its heading gives, if any."""
    knots = KNOTS[site.unit] if site.unit else None
    if columns := midas_layout(sheet):
        read_midas(sheet, columns, ledger, knots)
    elif is_isd_lite(sheet):
        read_isd_lite(sheet, ledger, knots or KNOTS["m/s"])
    elif (header := global_hourly_header(sheet)) is not None:
        read_global_hourly(sheet, header, ledger, knots or KNOTS["m/s"])
    elif (header := neso_header(sheet)) is not None and not site.column:
        raise sheet.error(header + 1, f"this is a NESO demand file, but {ledger.label} needs wind. Check `files`.")
    else:
        column = read_own(sheet, ledger, _WORDS, lambda c: knots or KNOTS[unit_of(sheet, c, SPEED_SPELLINGS)])
        height = re.search(r"(\d+(?:[.,]\d+)?)[ _]?m(?![a-z]|[/_ ]s(?![a-z]))", sheet.header[column].lower())
        return float(height[1].replace(",", ".")) if height else None
    return None
