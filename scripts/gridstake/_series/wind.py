"""Reads one site's wind, in whatever formats its files have."""

import re

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.formats.midas import is_companion, midas_layout, read_midas
from gridstake._series.formats.neso import neso_header
from gridstake._series.formats.noaa import global_hourly_header, is_isd_lite, read_global_hourly, read_isd_lite
from gridstake._series.formats.table import Scale, read_own
from gridstake._series.ledger import Facts, Ledger, Reading
from gridstake._series.study import STANDARD_HEIGHT_M, WindSite
from gridstake._series.text.sheet import Sheet, sheets
from gridstake._series.text.units import KNOTS, SPEED_SPELLINGS, height_of, multiple_of, unit_of

MAX_WIND_KN = 150
"""No station has measured an hourly mean near this."""
_WORDS = "|".join([r"wind|speed|windspeed|ws|spd|wspd|(ws|spd|speed|windspeed)\d+[a-z]*", *SPEED_SPELLINGS.values()])


def read_wind(site: WindSite, label: str) -> Reading:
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
    return Reading(reading.hours, reading.rows, Facts(height_m=heights.pop()))


def _read_sheet(sheet: Sheet, site: WindSite, ledger: Ledger) -> float | None:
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
        return _read_own(sheet, site, ledger)
    return None


def _read_own(sheet: Sheet, site: WindSite, ledger: Ledger) -> float | None:
    def scale(column: int) -> Scale:
        return Scale(KNOTS[site.unit or unit_of(sheet, column, SPEED_SPELLINGS)] * multiple_of(sheet.header[column]))

    column = read_own(sheet, ledger, _WORDS, scale)
    heading = sheet.header[column]
    height = height_of(heading)
    hinted = re.search(r"(?<!\d)([2-9]\d|[12]\d\d)(?!\d| ?min)", heading) or sheet.search("height") is not None
    if hinted and height is None and site.height_m is None:
        warn(
            f"{ledger.label}: '{heading}' was taken to be at {STANDARD_HEIGHT_M:g} m, though the table hints at "
            "another height. Set `height_m` to confirm or correct that."
        )
    return height
