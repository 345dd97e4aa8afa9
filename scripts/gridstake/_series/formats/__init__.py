"""The registry of input formats.

Each module has `recognises(sheet) -> bool`, which looks at a table's opening lines, and `read(sheet, ledger) -> Facts`,
which adds its rows to the ledger and returns what the file said about them. A service that also answers in JSON has
`from_json(reply) -> str | None`, which rewrites a reply of its own as the CSV that it would have sent.
"""

from types import ModuleType

from gridstake._series.formats import table
from gridstake._series.formats.loggers import nrg, toa5, windographer
from gridstake._series.formats.markets import (
    aemo,
    eia930,
    elexon,
    energinet,
    entsoe,
    lccc,
    neso,
    nordpool,
    omie,
    pjm,
    smard,
)
from gridstake._series.formats.meters import enedis, nem12
from gridstake._series.formats.modelled import (
    cams,
    cf,
    epw,
    era5,
    nasa_power,
    ninja,
    nsrdb,
    open_meteo,
    pvgis,
    pvwatts,
    srw,
    tmy3,
    wind_toolkit,
)
from gridstake._series.formats.stations import isd, isd_lite, knmi, midas, ndbc

FORMATS: tuple[ModuleType, ...] = (
    *(cf, nem12, enedis),
    *(neso, midas, isd, isd_lite, knmi, ndbc),
    *(toa5, nrg, windographer),
    *(open_meteo, nasa_power, pvgis, era5, cams, ninja, epw, tmy3, srw, nsrdb, wind_toolkit, pvwatts),
    *(entsoe, energinet, aemo, eia930, elexon, lccc, smard, nordpool, omie, pjm),
    table,
)
"""The first to recognise a table reads it. The last recognises any."""
